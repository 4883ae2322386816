// The functions of `$Math` that JavaScript lacks. They are good to about 14 digits, and near a zero to about 14 places.

const TWO_OVER_ROOT_PI = 2 / Math.sqrt(Math.PI);

/** Below this the series for erf is used, and above it the continued fraction for erfc. */
const ERF_SERIES_LIMIT = 1.5;

function erfBySeries(x: number): number {
  let sum = x;
  for (let term = x, n = 1; Math.abs(term) > 1e-17 * Math.abs(sum); n++) {
    term *= (2 * x * x) / (2 * n + 1);
    sum += term;
  }
  return TWO_OVER_ROOT_PI * Math.exp(-x * x) * sum;
}

function erfcByFraction(x: number): number {
  let denominator = x;
  for (let n = 200; n > 0; n--) denominator = x + n / 2 / denominator;
  return (TWO_OVER_ROOT_PI * Math.exp(-x * x)) / (2 * denominator);
}

export function errorFunction(x: number): number {
  return Math.abs(x) < ERF_SERIES_LIMIT ? erfBySeries(x) : Math.sign(x) * (1 - erfcByFraction(Math.abs(x)));
}

export function errorComplement(x: number): number {
  return x < ERF_SERIES_LIMIT ? 1 - errorFunction(x) : erfcByFraction(x);
}

/** Stirling's series: the Bernoulli number B(2k) over 2k(2k - 1). */
const STIRLING_TERMS = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156];

const STIRLING_START = 10;

/** The logarithm of the gamma function's magnitude. */
export function logGamma(x: number): number {
  if (Math.abs(x) === Number.POSITIVE_INFINITY) return Math.abs(x);
  if (x === 1 || x === 2) return 0;
  if (x < 0) return Math.log(Math.PI / Math.abs(Math.sin(Math.PI * (x - Math.round(x))))) - logGamma(1 - x);
  let product = 1;
  let z = x;
  for (; z < STIRLING_START; z++) product *= z;
  const tail = STIRLING_TERMS.reduceRight((sum, term) => term + sum / (z * z), 0) / z;
  return (z - 0.5) * Math.log(z) - z + Math.log(2 * Math.PI) / 2 + tail - Math.log(Math.abs(product));
}

export const signOfGamma = (x: number): number => (x < 0 && !Number.isInteger(x) && Math.floor(x) % 2 !== 0 ? -1 : 1);

const EULER_GAMMA = 0.5772156649015329;

/** From here on, Hankel's expansions of orders 0 and 1 reach full precision. */
const HANKEL_START = 25;

type BesselPair = [j: number, y: number];

function besselByHankel(order: 0 | 1, x: number): BesselPair {
  const sums = [1, 0, 0, 0];
  for (let term = 1, k = 1; k < HANKEL_START; k++) {
    term *= (4 * order - (2 * k - 1) ** 2) / (8 * k * x);
    sums[k % 4] += term;
  }
  const [p, q] = [sums[0] - sums[2], sums[1] - sums[3]];
  const [sum, difference] = [Math.sin(x) + Math.cos(x), Math.sin(x) - Math.cos(x)];
  const [cos, sin] = order === 0 ? [sum, difference] : [difference, -sum];
  const scale = 1 / Math.sqrt(Math.PI * x);
  return [scale * (p * cos - q * sin), scale * (p * sin + q * cos)];
}

/** J of the orders from 0 to well past `highest`, by Miller's backward recurrence. */
function besselsByMiller(highest: number, x: number): number[] {
  const start = Math.ceil(Math.max(highest, x) + 30 + 10 * Math.cbrt(x));
  const ratios = new Array<number>(start + 2).fill(0);
  for (let n = start; n > 0; n--) ratios[n] = x / (2 * n - x * ratios[n + 1]);
  const values = [1];
  for (let n = 1; n <= start; n++) values.push(values[n - 1] * ratios[n]);
  const norm = values.reduce((sum, value, n) => (n % 2 === 0 ? sum + 2 * value : sum), -1);
  return values.map((value) => value / norm);
}

/** Y of orders 0 and 1, by Neumann's series in J. */
function firstYs(x: number): number[] {
  if (x >= HANKEL_START) return [besselByHankel(0, x)[1], besselByHankel(1, x)[1]];
  const j = besselsByMiller(1, x);
  const logarithm = Math.log(x / 2) + EULER_GAMMA;
  let [y0, y1] = [logarithm * j[0], logarithm * j[1] - j[0] / x];
  for (let k = 1, sign = -1; 2 * k + 1 < j.length; k++, sign = -sign) {
    y0 -= (2 * sign * j[2 * k]) / k;
    y1 += (sign * (j[2 * k - 1] - j[2 * k + 1])) / k;
  }
  return [(2 / Math.PI) * y0, (2 / Math.PI) * y1];
}

function recurUpwards([first, second]: readonly number[], order: number, x: number): number {
  let [value, next] = [first, second];
  for (let n = 1; n <= order && Number.isFinite(value); n++) [value, next] = [next, ((2 * n) / x) * next - value];
  return value;
}

export function besselJ(order: number, x: number): number {
  if (order < 0 || x < 0)
    return (order % 2 !== 0 && order < 0 !== x < 0 ? -1 : 1) * besselJ(Math.abs(order), Math.abs(x));
  if (Number.isNaN(x)) return x;
  // There it is too small for a real.
  if (x === Number.POSITIVE_INFINITY || order > 2 * x + 2000) return 0;
  if (x < HANKEL_START || order > x) return besselsByMiller(order, x)[order];
  return recurUpwards([besselByHankel(0, x)[0], besselByHankel(1, x)[0]], order, x);
}

export function besselY(order: number, x: number): number {
  if (order < 0) return (order % 2 === 0 ? 1 : -1) * besselY(-order, x);
  if (!(x > 0)) return x === 0 ? Number.NEGATIVE_INFINITY : Number.NaN;
  return x === Number.POSITIVE_INFINITY ? 0 : recurUpwards(firstYs(x), order, x);
}
