// Java's text for a float or a double. Android, and OpenJDK up to 18, generate digits by the method of Steele and White,
// which sometimes gives one more than the shortest text would have. Programs print those digits, so we give the same.

/** The number is `0.digits` times ten to the `point`. */
export interface DecimalDigits {
  readonly digits: string;
  readonly point: number;
}

/** The number is `significand * 2^(exponent - 52)`, where the significand has 53 bits, of which `precision` count. */
interface BinaryParts {
  readonly significand: bigint;
  readonly exponent: number;
  readonly precision: number;
}

function binaryPartsOf(value: number, isFloat: boolean): BinaryParts {
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, value);
  const biased = view.getUint16(0) >> 4;
  const fraction = BigInt.asUintN(52, view.getBigUint64(0));
  if (biased === 0) {
    const precision = fraction.toString(2).length;
    return { significand: fraction << BigInt(53 - precision), exponent: precision - 1075, precision };
  }
  const exponent = biased - 1023;
  return { significand: fraction | BigInt(2 ** 52), exponent, precision: isFloat ? Math.min(24, exponent + 150) : 53 };
}

function decimalOf(whole: bigint, scale: number): DecimalDigits {
  const text = `${whole}`;
  return { digits: text.replace(/0+$/, ''), point: text.length + scale };
}

/** A whole number below 2^63 keeps every digit but those that are well below its precision. */
function digitsOfInteger(value: number, { exponent, precision }: BinaryParts): DecimalDigits {
  const dropped = `${2 ** Math.max(exponent - precision - 1, 0)}`.length - 1;
  const unit = BigInt(10 ** dropped);
  return decimalOf((BigInt(value) + unit / BigInt(2)) / unit, dropped);
}

const powerOf = (base: number, exponent: number): bigint => BigInt(base) ** BigInt(Math.max(exponent, 0));

/** Java uses ints or longs where its estimate says that they will do, and lets their sums overflow. */
function widthOfArithmetic(restBits: number, scaleBits: number): number | undefined {
  return [32, 64].find((width) => restBits < width && scaleBits < width);
}

function generateDigits({ significand, exponent, precision }: BinaryParts): DecimalDigits {
  const bits = significand.toString(2).replace(/0+$/, '');
  const tinyBits = Math.max(0, bits.length - exponent - 1);
  const mantissa = Number(significand) / 2 ** 52;
  const estimate = Math.floor((mantissa - 1.5) * 0.289529654 + 0.176091259 + exponent * 0.301029995663981);

  // The value over 10^estimate is `rest / scale`, and half the distance to its neighbour is `margin / scale`.
  const [restFives, scaleFives] = [Math.max(0, -estimate), Math.max(0, estimate)];
  const twos = [
    restFives + tinyBits + exponent - (bits.length - 1),
    scaleFives + tinyBits,
    restFives + tinyBits + exponent - precision - Number(bits.length === 1),
  ];
  const [restTwos, scaleTwos, marginTwos] = twos.map((count) => count - Math.min(...twos));
  let rest = BigInt(`0b${bits}`) * powerOf(5, restFives) * powerOf(2, restTwos);
  let margin = powerOf(5, restFives) * powerOf(2, marginTwos);
  const scale = powerOf(5, scaleFives) * powerOf(2, scaleTwos);
  const bitsOfFives = (count: number): number => Math.ceil(count * Math.log2(5));
  const width = widthOfArithmetic(
    bits.length + restTwos + bitsOfFives(restFives),
    scaleTwos + 1 + bitsOfFives(scaleFives + 1),
  );
  const wrap = (sum: bigint): bigint => (width === undefined ? sum : BigInt.asIntN(width, sum));

  const ten = BigInt(10);
  let whole = BigInt(0);
  for (let count = 1; ; count++) {
    whole = whole * ten + rest / scale;
    rest = (rest % scale) * ten;
    margin = wrap(margin * ten);
    const overflowed = count > 1 && margin <= 0;
    const isLow = overflowed || rest < margin;
    const isHigh =
      overflowed || (width === undefined ? rest + margin >= scale * ten : wrap(rest + margin) > scale * ten);
    // Scientific notation has at least two digits.
    const leading = whole > 0 || isHigh ? estimate : estimate - 1;
    if (!(isLow || isHigh) || (count === 1 && (leading < -3 || leading >= 8))) continue;
    const excess = wrap(rest + rest - scale * ten);
    const isNearerAbove = excess > 0 || (excess === BigInt(0) && whole % BigInt(2) > 0);
    return decimalOf(whole + BigInt(isHigh && (!isLow || isNearerAbove)), estimate + 1 - count);
  }
}

/** For a finite number that is not negative. */
export function decimalDigitsOf(value: number, isFloat: boolean): DecimalDigits {
  if (value === 0) return { digits: '', point: 1 };
  const parts = binaryPartsOf(value, isFloat);
  return Number.isInteger(value) && parts.exponent <= 62 ? digitsOfInteger(value, parts) : generateDigits(parts);
}

export function textOfFloating(value: number, isFloat: boolean): string {
  if (!Number.isFinite(value)) return `${value}`;
  if (value < 0 || Object.is(value, -0)) return `-${textOfFloating(-value, isFloat)}`;
  if (value < 1e7 && Number.isInteger(value)) return `${value}.0`;
  const { digits, point } = decimalDigitsOf(value, isFloat);
  if (point > 7 || point < -2) return `${digits[0]}.${digits.slice(1) || '0'}E${point - 1}`;
  if (point <= 0) return `0.${'0'.repeat(-point)}${digits}`;
  return `${digits.slice(0, point).padEnd(point, '0')}.${digits.slice(point) || '0'}`;
}
