// Cuts the transpiled runtime into one piece for each top-level declaration, so that a generated module can hold only
// those that it needs. All pieces share one scope: an exported name must be unique, and a private one is made so.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'acorn';
import { generate } from 'astring';

/** Generated code has the names of one or two letters, of a letter and a number, and with a `$`. */
const VALID_NAME = /^(?!\w\d+$)\w{3,}$/;

/** Calls `visit` on each identifier that names a variable, as opposed to a property or a label. */
function forEachVariable(node, visit) {
  if (node.type === 'Identifier') return visit(node);
  if (node.shorthand) {
    node.key = { ...node.key };
    node.shorthand = false;
  }
  for (const [key, value] of Object.entries(node)) {
    if (key === 'label' || ((key === 'property' || key === 'key') && !node.computed)) continue;
    for (const child of [value].flat()) if (typeof child?.type === 'string') forEachVariable(child, visit);
  }
}

function restoreShorthand(node) {
  if (node.type === 'Property' && !node.computed && node.key.name !== undefined) {
    node.shorthand = node.key.name === node.value.name;
  }
  for (const child of Object.values(node).flat()) if (typeof child?.type === 'string') restoreShorthand(child);
}

function readFile(folder, path) {
  const program = parse(readFileSync(join(folder, path), 'utf8'), { ecmaVersion: 2017, sourceType: 'module' });
  const file = { path, scope: new Map(), declarations: [] };
  for (const statement of program.body) {
    if (statement.type === 'ImportDeclaration') {
      for (const { local, imported } of statement.specifiers) {
        if (!imported) throw new Error(`runtime/${path}: only named imports can be linked`);
        file.scope.set(local.name, imported.name);
      }
      continue;
    }
    const exported = statement.type === 'ExportNamedDeclaration';
    const node = exported ? statement.declaration : statement;
    if (!node) continue;
    const parts = node.declarations?.map((declarator) => ({ ...node, kind: 'var', declarations: [declarator] })) ?? [
      node,
    ];
    for (const part of parts) {
      const name = (part.declarations?.[0] ?? part).id?.name;
      if (!name) throw new Error(`runtime/${path}: each top-level statement must declare one name`);
      file.declarations.push({ name, exported, node: part });
    }
  }
  return file;
}

function assignNames(files) {
  const owners = new Map();
  for (const wantExported of [true, false]) {
    for (const file of files) {
      for (const { name, exported } of file.declarations) {
        if (exported !== wantExported) continue;
        let unique = name;
        for (let suffix = 2; owners.has(unique) || !VALID_NAME.test(unique); suffix++) {
          if (exported)
            throw new Error(`runtime/${file.path}: export "${name}" is too short, or also in ${owners.get(name)}`);
          unique = `${name}__${suffix}`;
        }
        owners.set(unique, file.path);
        file.scope.set(name, unique);
      }
    }
  }
}

/** Returns `[name, needs, code, bases]` for every piece. A class's bases are what its `extends` clause names. */
export function splitRuntime(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => path.endsWith('.js'));
  const files = paths.sort().map((path) => readFile(folder, path));
  assignNames(files);
  return files.flatMap(({ scope, declarations }) =>
    declarations.map(({ name, node }) => {
      const needs = new Set();
      forEachVariable(node, (identifier) => {
        if (!scope.has(identifier.name)) return;
        identifier.name = scope.get(identifier.name);
        needs.add(identifier.name);
      });
      restoreShorthand(node);
      needs.delete(scope.get(name));
      const bases = [];
      if (node.superClass) forEachVariable(node.superClass, (base) => needs.has(base.name) && bases.push(base.name));
      return [scope.get(name), [...needs], generate(node, { indent: '' }), bases];
    }),
  );
}
