// Character sets. The default is UTF-8, as on Android.

import { encodeUtf8, TextBuilder } from '../../utf8.ts';
import { JavaByteArray } from '../arrays.ts';
import { refuseFeature } from '../current.ts';
import { JavaObject, type JavaRef } from '../object.ts';
import { javaClass } from '../types.ts';
import { type JavaString, newJavaString } from './string.ts';
import { JavaUnsupportedEncodingException, raiseJava } from './throwable.ts';

const REPLACEMENT = 0xfffd;

const charsets: Map<string, JavaCharset> = new Map();

export function textOfUnits(units: Uint8Array | Uint16Array, start: number, end: number): string {
  let text = '';
  if (end - start < 16) for (let i = start; i < end; i++) text += String.fromCharCode(units[i]);
  else
    for (let i = start; i < end; i += 4096)
      text += Reflect.apply(String.fromCharCode, null, units.subarray(i, Math.min(i + 4096, end)));
  return text;
}

/** The longest start of a valid sequence becomes one replacement, and so does a whole encoded surrogate. */
function decodeUtf8AsJava(bytes: Uint8Array): string {
  const builder = new TextBuilder();
  for (let i = 0; i < bytes.length; ) {
    const lead = bytes[i++];
    if (lead < 0xc2 || lead > 0xf4) {
      builder.add(lead < 0x80 ? lead : REPLACEMENT);
      continue;
    }
    let left = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    let point = lead & (0x3f >> left);
    let lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
    let highest = lead === 0xf4 ? 0x8f : 0xbf;
    for (; left > 0 && bytes[i] >= lowest && bytes[i] <= highest; left--) {
      point = (point << 6) | (bytes[i++] & 0x3f);
      [lowest, highest] = [0x80, 0xbf];
    }
    builder.add(left > 0 || point >> 11 === 0x1b ? REPLACEMENT : point);
  }
  return builder.finish().text;
}

export function unsignedBytes(array: Int8Array, start: number, count: number): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset + start, count);
}

const CHARSET_ALIASES: Readonly<Record<string, string>> = {
  UTF8: 'UTF-8',
  ISO88591: 'ISO-8859-1',
  LATIN1: 'ISO-8859-1',
  USASCII: 'US-ASCII',
  ASCII: 'US-ASCII',
  UTF16: 'UTF-16',
  UTF16BE: 'UTF-16BE',
  UTF16LE: 'UTF-16LE',
};

export function charsetNamed(name: string): JavaCharset {
  const canonical = CHARSET_ALIASES[name.toUpperCase().replace(/[-_]/g, '')];
  if (canonical === undefined) {
    if (/^(?:ISO|windows|cp|GB|Big5|EUC|Shift|SJIS|KOI8|IBM|UTF|x-)/i.test(name))
      refuseFeature(`the character set ${name}`);
    raiseJava(JavaUnsupportedEncodingException, name);
  }
  if (!charsets.has(canonical)) charsets.set(canonical, new JavaCharset(canonical));
  return charsets.get(canonical) as JavaCharset;
}

function replaceLoneSurrogates(text: string, replacement: string): string {
  return text.replace(/[\ud800-\udfff]/gu, replacement);
}

export class JavaCharset extends javaClass('java.nio.charset.Charset', JavaObject) {
  readonly name: string;

  constructor(name: string) {
    super();
    this.name = name;
  }
  static forName$String({ text }: JavaString): JavaCharset {
    try {
      return charsetNamed(text);
    } catch {
      refuseFeature(`the character set ${text}`);
    }
  }
  static defaultCharset$(): JavaCharset {
    return charsetNamed('UTF-8');
  }
  name$(): JavaString {
    return newJavaString(this.name);
  }
  override toString$(): JavaString {
    return this.name$();
  }
  override hashCode$(): number {
    return this.name$().hashCode$();
  }

  encode(text: string): JavaByteArray {
    const { name } = this;
    if (name.startsWith('UTF-16')) return this.encodeUnits(replaceLoneSurrogates(text, '\ufffd'));
    if (name === 'UTF-8' && /[\x80-\uffff]/.test(text))
      return new JavaByteArray(encodeUtf8(replaceLoneSurrogates(text, '?')));
    const narrow = text.replace(name === 'ISO-8859-1' ? /[\u0100-\u{10ffff}]/gu : /[\x80-\u{10ffff}]/gu, '?');
    const bytes = new JavaByteArray(narrow.length);
    for (let i = 0; i < narrow.length; i++) bytes[i] = narrow.charCodeAt(i);
    return bytes;
  }

  decode(bytes: Uint8Array): string {
    if (this.name.startsWith('UTF-16')) return this.decodeUnits(bytes);
    const text = textOfUnits(bytes, 0, bytes.length);
    if (this.name === 'ISO-8859-1' || !/[\x80-\xff]/.test(text)) return text;
    return this.name === 'UTF-8' ? decodeUtf8AsJava(bytes) : text.replace(/[\x80-\xff]/g, '\ufffd');
  }

  private encodeUnits(text: string): JavaByteArray {
    const marked = this.name === 'UTF-16' && text !== '' ? `\ufeff${text}` : text;
    const view = new DataView(new ArrayBuffer(2 * marked.length));
    for (let i = 0; i < marked.length; i++) view.setUint16(2 * i, marked.charCodeAt(i), this.name === 'UTF-16LE');
    return new JavaByteArray(view.buffer);
  }

  private decodeUnits(bytes: Uint8Array): string {
    const mark = this.name === 'UTF-16' ? (bytes[0] << 8) | bytes[1] : 0;
    const low = this.name === 'UTF-16LE' || mark === 0xfffe ? 0 : 1;
    const units = Uint16Array.from(
      { length: bytes.length >> 1 },
      (_, i) => bytes[2 * i + low] | (bytes[2 * i + 1 - low] << 8),
    );
    const text = textOfUnits(units, Number(mark === 0xfeff || mark === 0xfffe), units.length);
    return replaceLoneSurrogates(text, '\ufffd') + '\ufffd'.repeat(bytes.length % 2);
  }
}

export class JavaStandardCharsets extends javaClass('java.nio.charset.StandardCharsets', JavaObject) {
  static get UTF_8(): JavaCharset {
    return charsetNamed('UTF_8');
  }
  static get ISO_8859_1(): JavaCharset {
    return charsetNamed('ISO_8859_1');
  }
  static get US_ASCII(): JavaCharset {
    return charsetNamed('US_ASCII');
  }
  static get UTF_16(): JavaCharset {
    return charsetNamed('UTF_16');
  }
  static get UTF_16BE(): JavaCharset {
    return charsetNamed('UTF_16BE');
  }
  static get UTF_16LE(): JavaCharset {
    return charsetNamed('UTF_16LE');
  }
}

/** Only locales that format and change case as the root locale does. */
export class JavaLocale extends javaClass('java.util.Locale', JavaObject) {
  tag!: string;

  static get ROOT(): JavaLocale {
    return localeTagged('');
  }
  static get ENGLISH(): JavaLocale {
    return localeTagged('en');
  }
  static get US(): JavaLocale {
    return localeTagged('en_US');
  }
  static getDefault$(): JavaLocale {
    return JavaLocale.US;
  }
  new$String(language: JavaString): this {
    return this.new$String$String(language, newJavaString(''));
  }
  new$String$String(language: JavaString, country: JavaString): this {
    // Every locale formats and changes case as English does.
    if (!/^(?:en)?$/i.test(language.text)) refuseFeature(`the locale ${language.text}`);
    this.tag = language.text.toLowerCase() + (country.text === '' ? '' : `_${country.text.toUpperCase()}`);
    return this;
  }
  override equals$Object(other: JavaRef): boolean {
    return other instanceof JavaLocale && other.tag === this.tag;
  }
  override hashCode$(): number {
    return this.toString$().hashCode$();
  }
  override toString$(): JavaString {
    return newJavaString(this.tag);
  }
}

const locales: Record<string, JavaLocale> = {};

function localeTagged(tag: string): JavaLocale {
  locales[tag] ??= Object.assign(new JavaLocale(), { tag });
  return locales[tag];
}
