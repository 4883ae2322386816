// Keeps the manual true: its links, the files that it names, its options and its examples.

import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compile } from '../dist/src/index.js';
import { bytelift, CLI, node } from './processes.ts';
import { scratchFolder } from './scratch.ts';

const PAGES = ['README.md', ...readdirSync('docs', { recursive: true }).map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith('.md'),
);
const FENCED = /^```(\w*)\n(.*?)^```$/gms;

const read = (page: string) => readFileSync(page, 'utf8');
const proseOf = (page: string) => read(page).replace(FENCED, '');
const captures = (text: string, pattern: RegExp) => Array.from(text.matchAll(pattern), ([, captured]) => captured);

function blocksOf(page: string, language: string) {
  return [...read(page).matchAll(FENCED)].filter(([, tag]) => tag === language).map(([, , code]) => code);
}

/** As GitHub makes them from headings. */
function anchorsOf(page: string) {
  return captures(proseOf(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

const LINKS = PAGES.flatMap((page) =>
  captures(proseOf(page), /\]\((?!https:)([^)]+)\)/g).map((link) => {
    const [path, anchor] = link.split('#');
    return { page, target: path === '' ? page : join(dirname(page), path).replaceAll('\\', '/'), anchor };
  }),
);

test('every link leads to a file, and to a heading of it', () => {
  const isSound = ({ target, anchor }) => existsSync(target) && (!anchor || anchorsOf(target).includes(anchor));
  expect(LINKS.filter((link) => !isSound(link))).toEqual([]);
});

test('every page is linked to', () => {
  const isLinked = (path: string) => LINKS.some(({ page, target }) => target === path && page !== path);
  expect(PAGES.filter((page) => page !== 'README.md' && !isLinked(page))).toEqual([]);
});

test('every path of the project that a page names exists', () => {
  const PATH = /(?<![\w/-])((?:src|runtime|scripts|fixtures|bench|test)\/[\w/.-]*(?:\.\w+|\/))(?![\w/<])/g;
  // The page of the Forth machines names files of pForth.
  const isForeign = (path: string) => /^src\/(smite|mit)\//.test(path);
  const paths = PAGES.flatMap((page) => captures(read(page), PATH)).filter((path) => !isForeign(path));
  expect(paths.length).toBeGreaterThan(50);
  expect(paths.filter((path) => !existsSync(path))).toEqual([]);
});

test('every command and option is on some page', () => {
  const commands = captures(bytelift(['--help']).stdout, /^ {2}(\w+) \[options\]/gm);
  expect(captures(read('docs/cli.md'), /^ {4}bytelift (\w+) +(?:FILE|--format)/gm).sort()).toEqual(commands.sort());

  const documented = new Set(PAGES.flatMap((page) => captures(read(page), /(--[a-z-]+)/g)));
  const offered = commands.flatMap((command) =>
    captures(bytelift([command, '--help']).stdout, /^ {2}(?:-\w, )?(--[a-z-]+)/gm),
  );
  expect(offered).toContain('--exact-nan');
  expect(offered.filter((option) => !documented.has(option))).toEqual([]);
});

test('the function that the architecture page follows compiles as shown', () => {
  const page = 'docs/architecture.md';
  const withoutBlanks = (text: string) => text.replace(/\s/g, '');
  const [source] = blocksOf(page, 'wat');
  expect(withoutBlanks(read(page))).toContain(withoutBlanks(compile(source, { emit: 'ir' }).code));
  expect(withoutBlanks(compile(source).code)).toContain(withoutBlanks(blocksOf(page, 'js')[0]));
});

describe.skipIf(process.platform === 'win32')('examples', () => {
  /** Like a checkout in which the package is installed. */
  function workspace(files = {}) {
    const folder = scratchFolder({ 'data/notes.txt': 'a note\n', ...files });
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(resolve('.'), join(folder, 'node_modules/bytelift'));
    for (const name of ['fixtures', 'docs']) symlinkSync(resolve(name), join(folder, name));
    return folder;
  }

  /** Gives the status, and what went to both streams. */
  function shell(command: string, cwd: string) {
    const script = `bytelift() { "$NODE" "$CLI" "$@"; }; exec 2>&1; ${command}`;
    const env = { ...process.env, NODE: process.execPath, CLI };
    const { status, stdout } = spawnSync('sh', ['-c', script], { cwd, env, input: '', encoding: 'utf8' });
    return { status, output: stdout };
  }

  const fromEachPage = (find: (page: string) => string[]) =>
    PAGES.flatMap((page) => find(page).map((example) => [page, example]));

  test.each(
    fromEachPage((page) =>
      captures(read(page), /(?:^ *|npx )(bytelift (?:run|compile|disasm) [^&\n]*fixtures\/[^&\n]*)/gm),
    ),
  )('%s: %s', (_, command) => expect(shell(command, workspace())).toMatchObject({ status: 0 }));

  test.each(fromEachPage((page) => captures(read(page), /^ *\$ ((?:echo|.*fixtures\/).*\n(?:[^`\n].*\n)+)/gm)))(
    'a transcript of %s',
    (_, transcript) => {
      const [command, ...printed] = transcript.split('\n').map((line) => line.trim());
      const { output } = shell(command, workspace());
      expect(output.split('\n').map((line) => line.trim())).toEqual(printed);
    },
  );

  /** A script can be run if it imports the package, and a comment says how to make each module of its own. */
  const isComplete = (script: string) =>
    /from 'bytelift(?!\/unplugin)/.test(script) && !/from '\.\/.*';$/m.test(script);

  test.each(fromEachPage((page) => blocksOf(page, 'js').filter(isComplete)))('a script of %s', (_, script) => {
    const cwd = workspace({ 'example.mjs': script });
    for (const command of captures(script, /\/\/ (bytelift .*)/g)) shell(command, cwd);
    expect(node(['example.mjs'], { cwd })).toMatchObject({ status: 0, stderr: '' });
  });
});
