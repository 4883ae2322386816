// Disassembles and compiles every module of an Inferno tree, and has the host parse the result. Only an obsolete module
// may be refused.
//
//   node scripts/dis/modules.mjs TREE
import { readFileSync } from 'node:fs';
import { compileModule } from '../../dist/src/compiler.js';
import { dis } from '../../dist/src/formats/dis/index.js';
import { findFiles } from '../find-files.mjs';

const REPORT_INTERVAL = 100;

const files = findFiles(process.argv.slice(2), ['.dis']);
const tally = { compiled: 0, obsolete: 0, failed: 0 };

function check(name) {
  const bytes = readFileSync(name);
  try {
    dis.disassemble(bytes, {});
    const module = dis.load([{ name, bytes }], {}).lift();
    // Without the loader, the same runtime is not linked and parsed again for each module.
    new Function(compileModule({ ...module, loader: undefined }, { module: 'function-body' }).code);
    return 'compiled';
  } catch (error) {
    console.log(`${name}: ${error.reason ?? error.stack}`);
    return error.reason?.startsWith('obsolete dis') ? 'obsolete' : 'failed';
  }
}

for (const [index, name] of files.entries()) {
  tally[check(name)]++;
  if ((index + 1) % REPORT_INTERVAL === 0 || index + 1 === files.length) {
    console.log(`of ${index + 1}: ${tally.compiled} compiled, ${tally.obsolete} obsolete, ${tally.failed} failed`);
  }
}
process.exitCode = tally.failed === 0 ? 0 : 1;
