// The regular expressions of `String`'s methods. What Java and JavaScript share is translated, and the rest refused.

import { refuseFeature } from '../current.ts';
import { JavaIllegalArgumentException, JavaIndexOutOfBoundsException, raiseJava } from './throwable.ts';

const LINE_ENDS = '\\n\\r\\x85\\u2028\\u2029';
const SPACES = ' \\t-\\r';

const PATTERN_TOKEN = /\\Q[\s\S]*?(?:\\E|$)|\\u\w{4}|\\x\w\w|\\[\s\S]|\(\?(?:[:=!]|<[=!])?|&&|[\s\S]/gu;

function escapeLiteral(text: string): string {
  return [...text].map((character) => `\\u{${character.codePointAt(0)?.toString(16)}}`).join('');
}

function translateEscape(token: string, inClass: boolean): string | undefined {
  if (token[1] === 'Q') return escapeLiteral(token.slice(2).replace(/\\E$/, ''));
  if (token === '\\s') return inClass ? SPACES : `[${SPACES}]`;
  if (token === '\\S') return inClass ? undefined : `[^${SPACES}]`;
  if (/^\\[dDwWbBtnrfux1-9]/.test(token)) return token;
  return /^\\[a-zA-Z0]/.test(token) ? undefined : escapeLiteral(token.slice(1));
}

function translateToken(token: string, inClass: boolean): string | undefined {
  if (token[0] === '\\') return translateEscape(token, inClass);
  if (inClass) return token === '[' || token === '&&' ? undefined : token;
  if (token === '.') return `[^${LINE_ENDS}]`;
  if (token === '$') return `(?=(?:\\r\\n|[${LINE_ENDS}])?$)`;
  return token === ']' ? '\\]' : token;
}

function compilePattern(pattern: string, isWhole = false): RegExp {
  const refuse = (): never => refuseFeature(`the regular expression ${JSON.stringify(pattern)}`);
  let inClass = false;
  const source = pattern.replace(PATTERN_TOKEN, (token, offset) => {
    if (token === '[' && /^\^?\]/.test(pattern.slice(offset + 1))) refuse();
    const translated = translateToken(token, inClass) ?? refuse();
    if (token === '[' || token === ']') inClass = token === '[';
    return translated;
  });
  try {
    return new RegExp(isWhole ? `^(?:${source})$` : source, 'gu');
  } catch {
    return refuse();
  }
}

function findMatches(text: string, pattern: string, most: number): RegExpExecArray[] {
  const expression = compilePattern(pattern);
  const matches: RegExpExecArray[] = [];
  for (let match = expression.exec(text); match && matches.length < most; match = expression.exec(text)) {
    matches.push(match);
    if (match[0] === '') expression.lastIndex += (text.codePointAt(match.index) ?? 0) > 0xffff ? 2 : 1;
  }
  return matches;
}

export function matchesPattern(text: string, pattern: string): boolean {
  return compilePattern(pattern, true).test(text);
}

export function splitByPattern(text: string, pattern: string, limit: number): string[] {
  const separators = findMatches(text, pattern, Infinity).filter((match) => match.index > 0 || match[0] !== '');
  if (separators.length === 0) return [text];
  const parts: string[] = [];
  let start = 0;
  for (const match of limit > 0 ? separators.slice(0, limit - 1) : separators) {
    parts.push(text.slice(start, match.index));
    start = match.index + match[0].length;
  }
  parts.push(text.slice(start));
  while (limit === 0 && parts[parts.length - 1] === '') parts.pop();
  return parts;
}

function expandReplacement(replacement: string, match: RegExpExecArray): string {
  return replacement.replace(/\\([\s\S]?)|\$(\d*)/g, (_, escaped: string | undefined, digits: string) => {
    if (escaped) return escaped;
    if (!digits) raiseJava(JavaIllegalArgumentException, 'Illegal group reference');
    let length = 1;
    while (length < digits.length && Number(digits.slice(0, length + 1)) < match.length) length++;
    const group = Number(digits.slice(0, length));
    if (group >= match.length) raiseJava(JavaIndexOutOfBoundsException, `No group ${group}`);
    return (match[group] ?? '') + digits.slice(length);
  });
}

export function replaceByPattern(text: string, pattern: string, replacement: string, most: number): string {
  let result = '';
  let start = 0;
  for (const match of findMatches(text, pattern, most)) {
    result += text.slice(start, match.index) + expandReplacement(replacement, match);
    start = match.index + match[0].length;
  }
  return result + text.slice(start);
}
