// Figures as Markdown.

export const geometricMean = (numbers) =>
  Math.exp(numbers.reduce((sum, number) => sum + Math.log(number), 0) / numbers.length);

/** Three digits, or all of those before the point. */
export const rounded = (number) => (number >= 100 ? Math.round(number).toLocaleString('en') : number.toPrecision(3));

function markdownTable([head, ...rows]) {
  const rule = head.map((_, column) => (column === 0 ? '---' : '---:'));
  return [head, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** A row's times are in milliseconds, or are a word on why there is none. The first engine is the baseline. */
function tableOfTimes(rows) {
  const [baseline, ...others] = new Set(rows.flatMap(({ times }) => Object.keys(times)));
  const ratioOf = ({ times }, engine) => times[engine] / times[baseline];
  const cellOf = (row, engine) =>
    typeof row.times[engine] === 'number' ? `${rounded(ratioOf(row, engine))}×` : (row.times[engine] ?? '');
  const meanOf = (engine) => {
    const ratios = rows.map((row) => ratioOf(row, engine)).filter(Number.isFinite);
    if (ratios.length === 0) return '';
    return `${rounded(geometricMean(ratios))}×${ratios.length < rows.length ? ` (of ${ratios.length})` : ''}`;
  };
  const means = rows.length > 1 ? [['Geometric mean', '', ...others.map(meanOf)]] : [];
  return markdownTable([
    ['Program', `${baseline}, ms`, ...others],
    ...rows.map((row) => [row.name, rounded(row.times[baseline]), ...others.map((engine) => cellOf(row, engine))]),
    ...means,
  ]);
}

export function tableOf(rows) {
  if (rows[0].times) return tableOfTimes(rows);
  const head = ['Program', ...Object.keys(rows[0].figures)];
  return markdownTable([head, ...rows.map(({ name, figures }) => [name, ...Object.values(figures)])]);
}
