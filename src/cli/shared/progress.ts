import { printDiagnostic, standardStreams } from './terminal.ts';

const BAR_WIDTH = 30;
const QUIET_START_MS = 500;
const REDRAW_INTERVAL_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

type OnProgress = (done: number, total: number) => void;

/** Shows a bar while `work` runs, if the standard error is a terminal and the work turns out to be long. */
export function withProgressBar<T>(label: string, work: (onProgress: OnProgress | undefined) => T): T {
  if (!standardStreams.stderr.isTerminal || process.env.TERM === 'dumb') return work(undefined);
  let nextDraw = performance.now() + QUIET_START_MS;
  let isShown = false;
  try {
    return work((done, total) => {
      if (performance.now() < nextDraw || total === 0) return;
      nextDraw = performance.now() + REDRAW_INTERVAL_MS;
      isShown = true;
      const bar = '#'.repeat(Math.round((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '.');
      printDiagnostic(`${CLEAR_LINE}${label} [${bar}] ${Math.floor((100 * done) / total)}%`);
    });
  } finally {
    if (isShown) printDiagnostic(CLEAR_LINE);
  }
}
