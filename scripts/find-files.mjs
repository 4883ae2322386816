import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

function refuse(reason) {
  console.error(reason);
  process.exit(2);
}

/** The files that a command line names, with folders searched. A check must not pass for lack of input, so that exits. */
export function findFiles(paths, extensions) {
  if (paths.length === 0) refuse(`name the ${extensions.join(' or ')} files, or folders that hold them`);
  return paths.flatMap((path) => {
    if (!existsSync(path)) refuse(`${path}: no such file or folder`);
    if (!statSync(path).isDirectory()) return [path];
    const files = readdirSync(path, { recursive: true })
      .map((name) => join(path, name))
      .filter((file) => extensions.some((extension) => file.endsWith(extension)) && statSync(file).isFile());
    if (files.length === 0) refuse(`${path}: it holds no ${extensions.join(' or ')} file`);
    return files.sort();
  });
}
