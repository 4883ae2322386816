import { decodeUtf8Leniently, encodeUtf8 } from '../utf8.ts';

export interface InputStream {
  /** Waits for at least one byte, and returns how many it put in `buffer`: 0 at the end of the input. */
  read(buffer: Uint8Array): number;
  readonly isTerminal?: boolean;
}

export interface OutputStream {
  /** Takes all the bytes. They may be a view of the guest's memory, so copy what you keep. */
  write(bytes: Uint8Array): void;
  /** Called when the guest ends, for a stream that holds output back. */
  flush?(): void;
  readonly isTerminal?: boolean;
}

export interface CapturedOutput extends OutputStream {
  bytes(): Uint8Array;
  text(): string;
}

const LINE_FEED = 0x0a;

export function inputFrom(content: Uint8Array | string): InputStream {
  let rest = typeof content === 'string' ? encodeUtf8(content) : content;
  return {
    read(buffer: Uint8Array): number {
      const part = rest.subarray(0, buffer.length);
      buffer.set(part);
      rest = rest.subarray(part.length);
      return part.length;
    },
  };
}

/** Keeps all that is written. */
export function captureOutput(): CapturedOutput {
  let store = new Uint8Array(64);
  let length = 0;
  return {
    write(bytes: Uint8Array): void {
      if (length + bytes.length > store.length) {
        const larger = new Uint8Array(2 * (length + bytes.length));
        larger.set(store);
        store = larger;
      }
      store.set(bytes, length);
      length += bytes.length;
    },
    bytes: () => store.slice(0, length),
    text: () => decodeUtf8Leniently(store.subarray(0, length)),
  };
}

/** Hands over each line as text, without its ending. */
export function outputByLine(print: (line: string) => void): OutputStream {
  let line = captureOutput();
  const endLine = (): void => {
    const text = line.text();
    line = captureOutput();
    print(text);
  };
  return {
    write(bytes: Uint8Array): void {
      let start = 0;
      for (let end = bytes.indexOf(LINE_FEED); end >= 0; end = bytes.indexOf(LINE_FEED, start)) {
        line.write(bytes.subarray(start, end));
        endLine();
        start = end + 1;
      }
      line.write(bytes.subarray(start));
    },
    flush(): void {
      if (line.bytes().length > 0) endLine();
    },
  };
}

export function writeText(stream: OutputStream, text: string): void {
  stream.write(encodeUtf8(text));
}
