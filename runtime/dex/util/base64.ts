// java.util.Base64.

import { JavaByteArray } from '../arrays.ts';
import { charsetNamed } from '../lang/charset.ts';
import { JavaString } from '../lang/string.ts';
import { JavaIllegalArgumentException, raiseJava } from '../lang/throwable.ts';
import { JavaObject } from '../object.ts';
import { javaClass } from '../types.ts';

type Base64Style = 'basic' | 'url' | 'mime';

const MIME_LINE_LENGTH = 76;
const PADDING = 0x3d;

function alphabetOf(style: Base64Style): string {
  return `ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789${style === 'url' ? '-_' : '+/'}`;
}

export class JavaBase64Encoder extends javaClass('java.util.Base64$Encoder', JavaObject) {
  private readonly style: Base64Style;
  private readonly pads: boolean;

  constructor(style: Base64Style, pads: boolean) {
    super();
    this.style = style;
    this.pads = pads;
  }
  withoutPadding$(): JavaBase64Encoder {
    return new JavaBase64Encoder(this.style, false);
  }
  encodeToString$BArray(bytes: JavaByteArray): JavaString {
    return new JavaString().new$BArray(this.encode$BArray(bytes));
  }
  encode$BArray(bytes: JavaByteArray): JavaByteArray {
    const alphabet = alphabetOf(this.style);
    const digitCount = Math.ceil((4 * bytes.length) / 3);
    const count = this.pads ? 4 * Math.ceil(bytes.length / 3) : digitCount;
    const lineLength = this.style === 'mime' ? MIME_LINE_LENGTH : Math.max(count, 1);
    const encoded = new JavaByteArray(count + 2 * Math.max(Math.ceil(count / lineLength) - 1, 0));
    for (let digit = 0, end = 0, column = 0; digit < count; digit++, column++) {
      if (column === lineLength) {
        encoded.set([0x0d, 0x0a], end);
        end += 2;
        column = 0;
      }
      const index = digit - ((digit + 3) >> 2);
      const pair = ((bytes[index] & 0xff) << 8) | (bytes[index + 1] & 0xff);
      encoded[end++] = digit < digitCount ? alphabet.charCodeAt((pair >> (10 - ((6 * digit) & 7))) & 0x3f) : PADDING;
    }
    return encoded;
  }
}

export class JavaBase64Decoder extends javaClass('java.util.Base64$Decoder', JavaObject) {
  private readonly style: Base64Style;
  private readonly values: Int8Array;

  constructor(style: Base64Style) {
    super();
    this.style = style;
    this.values = new Int8Array(256).fill(-1);
    for (const [value, digit] of [...alphabetOf(style)].entries()) this.values[digit.charCodeAt(0)] = value;
  }
  decode$String({ text }: JavaString): JavaByteArray {
    return this.decode$BArray(charsetNamed('ISO-8859-1').encode(text));
  }
  decode$BArray(encoded: JavaByteArray): JavaByteArray {
    const decoded = new JavaByteArray(encoded.length);
    let [length, bits, digitCount, paddingCount] = [0, 0, 0, 0];
    for (const byte of encoded) {
      const value = this.values[byte & 0xff];
      if (byte === PADDING) {
        paddingCount++;
      } else if (value < 0 ? this.style !== 'mime' : paddingCount > 0) {
        raiseJava(JavaIllegalArgumentException, `Illegal base64 character ${byte.toString(16)}`);
      } else if (value >= 0) {
        bits = (bits << 6) | value;
        if (digitCount++ % 4 > 0) decoded[length++] = bits >> ((6 * digitCount) & 7);
      }
    }
    if (digitCount % 4 === 1 || (paddingCount > 0 && paddingCount !== (-digitCount & 3))) {
      raiseJava(JavaIllegalArgumentException, 'Input byte array has wrong 4-byte ending unit');
    }
    return decoded.slice(0, length);
  }
}

export class JavaBase64 extends javaClass('java.util.Base64', JavaObject) {
  static getEncoder$(): JavaBase64Encoder {
    return new JavaBase64Encoder('basic', true);
  }
  static getUrlEncoder$(): JavaBase64Encoder {
    return new JavaBase64Encoder('url', true);
  }
  static getMimeEncoder$(): JavaBase64Encoder {
    return new JavaBase64Encoder('mime', true);
  }
  static getDecoder$(): JavaBase64Decoder {
    return new JavaBase64Decoder('basic');
  }
  static getUrlDecoder$(): JavaBase64Decoder {
    return new JavaBase64Decoder('url');
  }
  static getMimeDecoder$(): JavaBase64Decoder {
    return new JavaBase64Decoder('mime');
  }
}
