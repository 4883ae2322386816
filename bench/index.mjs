// npm run bench -- [SUITE...] [--only PATTERN] [--write]
// `--write` puts the tables and the chart in docs/performance.md, which gives the method.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { chartOfTimes } from './support/chart.mjs';
import { tableOf } from './support/table.mjs';

const here = (path) => new URL(path, import.meta.url);
const PAGE = here('../docs/performance.md');
const CHART = here('../docs/performance.svg');

async function runSuite(suite, pattern) {
  const rows = [];
  const child = fork(here('run-suite.mjs'), [suite, pattern]).on('message', (row) => {
    rows.push(row);
    console.error(`measured ${row.table ?? suite}: ${row.name}`);
  });
  const [status] = await once(child, 'close');
  if (status !== 0) throw new Error(`the suite ${suite} failed`);
  return rows;
}

function replaceTable(name, text) {
  const page = readFileSync(PAGE, 'utf8');
  const section = new RegExp(`(<!-- ${name} -->\\n)[^]*?(<!-- end -->)`);
  if (!section.test(page)) throw new Error(`the page has no place for ${name}`);
  writeFileSync(PAGE, page.replace(section, `$1${text}\n$2`));
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: 'string', default: '' }, write: { type: 'boolean' } },
});
const suites = readdirSync(here('suites')).map((file) => file.replace('.mjs', ''));
const unknown = positionals.find((name) => !suites.includes(name));
if (unknown !== undefined) throw new Error(`there is no suite ${unknown}; the suites are ${suites.join(', ')}`);
if (values.write && values.only) throw new Error('--write needs whole suites, so it does not go with --only');

for (const suite of positionals.length > 0 ? positionals : suites) {
  const rows = await runSuite(suite, values.only);
  const tableNameOf = ({ table = suite }) => table;
  for (const name of new Set(rows.map(tableNameOf))) {
    const text = tableOf(rows.filter((row) => tableNameOf(row) === name));
    console.log(`${name}\n\n${text}\n`);
    if (values.write) replaceTable(name, text);
  }
  if (values.write && suite === 'packages') {
    writeFileSync(CHART, chartOfTimes(rows.filter(({ table }) => table.startsWith('packages'))));
  }
}
