// Points a script at the namespace and the modules that the plugin supplies.

import MagicString from 'magic-string';
import type { Findings, Span } from './scan.ts';
import { NAMESPACE_ID } from './virtual-modules.ts';

export interface Rewrite {
  /** The ids of the `entry` modules for what the script mentions. */
  readonly entries: readonly string[];
  /** Import specifiers, each with the id that takes its place. */
  readonly redirects: readonly (Span & { readonly id: string })[];
}

const NAMESPACE_ALIAS = '__bytelift_namespace';

/** Gives `undefined` if there is nothing to change. What is added stays on one line. */
export function rewriteScript(
  code: string,
  findings: Findings,
  { entries, redirects }: Rewrite,
): MagicString | undefined {
  const bind = (local: string, exported: string, id: string): string =>
    findings.isCommonJs
      ? `var ${local} = require(${JSON.stringify(id)}).${exported};`
      : `import { ${exported} as ${local} } from ${JSON.stringify(id)};`;
  const preamble = entries.map((id, index) => `${bind(`__bytelift_${index}`, 'register', id)} __bytelift_${index}();`);
  if (findings.usesGlobal) preamble.push(bind('WebAssembly', 'namespace', NAMESPACE_ID));
  if (findings.qualifiedUses.length > 0) preamble.push(bind(NAMESPACE_ALIAS, 'namespace', NAMESPACE_ID));

  const script = new MagicString(code);
  for (const { start, end } of findings.qualifiedUses) script.overwrite(start, end, NAMESPACE_ALIAS);
  for (const { start, end, id } of redirects) script.overwrite(start, end, JSON.stringify(id));
  // The semicolon ends a directive that had none.
  if (preamble.length > 0) script.appendLeft(findings.bodyStart, `;${preamble.join(' ')}`);
  return script.hasChanged() ? script : undefined;
}
