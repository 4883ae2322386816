// A bar for each engine on each program, as times the first engine's, on a logarithmic scale.
import { rounded } from './table.mjs';

const COLOURS = { compiled: '#1a7f37', wasm2js: '#bf8700', polywasm: '#8250df' };
const LABELS = { compiled: 'Bytelift' };
const [WIDTH, LEFT, TOP, DECADE, BAR, GAP] = [720, 90, 56, 220, 13, 12];

const text = (x, y, content, anchor = 'start') => `<text x="${x}" y="${y}" text-anchor="${anchor}">${content}</text>`;
const box = (x, y, width, height, fill) =>
  `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${fill}"/>`;
const lengthOf = (ratio) => Math.max(2, Math.round(DECADE * Math.log10(ratio)));

export function chartOfTimes(rows) {
  const engines = Object.keys(COLOURS);
  const rowHeight = engines.length * BAR + GAP;
  const height = TOP + rows.length * rowHeight;
  const legend = engines.flatMap((engine, i) => [
    box(LEFT + 100 * i, 12, 10, 10, COLOURS[engine]),
    text(LEFT + 100 * i + 14, 21, LABELS[engine] ?? engine),
  ]);
  const grid = [1, 10, 100].flatMap((ratio) => [
    box(LEFT + lengthOf(ratio), TOP - 6, 1, height - TOP, '#d0d7de'),
    text(LEFT + lengthOf(ratio), TOP - 10, `${ratio}×`, 'middle'),
  ]);
  const bars = rows.flatMap(({ name, times }, row) => {
    const top = TOP + row * rowHeight;
    const barOf = (engine, i) => {
      const y = top + i * BAR;
      if (typeof times[engine] !== 'number') return text(LEFT + 6, y + BAR - 3, `${engine}: ${times[engine]}`);
      const ratio = times[engine] / Object.values(times)[0];
      const length = lengthOf(ratio);
      return (
        box(LEFT, y, length, BAR - 2, COLOURS[engine]) + text(LEFT + length + 4, y + BAR - 3, `${rounded(ratio)}×`)
      );
    };
    return [text(LEFT - 8, top + rowHeight / 2 - 3, name, 'end'), ...engines.map(barOf)];
  });
  const title = "Time over native WebAssembly's; shorter is faster";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="11">`,
    `<title>${title}</title>`,
    box(0, 0, WIDTH, height, 'white'),
    text(WIDTH - 12, 21, title, 'end'),
    ...legend,
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
