// The command's own standard streams. Writes are synchronous, so nothing is lost when the process ends.

import { lowerHex } from '../../../runtime/hex.ts';
import { systemErrorCode } from '../../../runtime/system/errors.ts';
import { nodeStreams } from '../../../runtime/system/node-streams.ts';
import type { OutputStream } from '../../../runtime/system/streams.ts';

/** When the reader has had enough, as `head` soon has, there is nothing left to do and nothing to report. */
function endingAtClosedPipe(stream: OutputStream): OutputStream {
  return {
    isTerminal: stream.isTerminal,
    write(bytes: Uint8Array): void {
      try {
        stream.write(bytes);
      } catch (error) {
        if (systemErrorCode(error) === 'EPIPE') process.exit();
        throw error;
      }
    },
  };
}

const { stdin, stdout, stderr } = nodeStreams();

export const standardStreams = { stdin, stdout: endingAtClosedPipe(stdout), stderr: endingAtClosedPipe(stderr) };

export function printText(text: string): void {
  standardStreams.stdout.write(Buffer.from(text));
}

export function printDiagnostic(text: string): void {
  standardStreams.stderr.write(Buffer.from(text));
}

/** A message may quote the input, which must not be able to add lines or to steer the terminal. */
export function asOneLine(message: string): string {
  return message.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (character) => `\\u${lowerHex(character.charCodeAt(0), 4)}`,
  );
}

export function printError(message: string): void {
  printDiagnostic(`bytelift: ${asOneLine(message)}\n`);
}
