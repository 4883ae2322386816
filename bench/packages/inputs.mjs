// Inputs that are the same on every run.

function randomBelow(seed) {
  let state = seed;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % bound;
  };
}

/** Sentences of made-up words, some far commoner than others. */
export function text(length) {
  const below = randomBelow(7);
  const syllable = () => 'bdfgklmnprstv'[below(13)] + 'aeiou'[below(5)];
  const words = Array.from({ length: 3000 }, () => Array.from({ length: 1 + below(4) }, syllable).join(''));
  const pieces = [];
  for (let size = 0; size < length; size += pieces.at(-1).length) {
    pieces.push(words[below(1 + below(1 + below(words.length)))] + (below(12) === 0 ? '.\n' : ' '));
  }
  return pieces.join('').slice(0, length);
}

/** RGBA rings with some grain. */
export function image(width, height) {
  const below = randomBelow(11);
  const data = new Uint8ClampedArray(4 * width * height).fill(255);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const radius = Math.hypot((pixel % width) - width / 3, pixel / width - height / 2);
    for (const channel of [0, 1, 2])
      data[4 * pixel + channel] = 120 + 100 * Math.cos(radius / (5 + 6 * channel)) + below(16);
  }
  return { data, width, height };
}

export function drawing(size, shapeCount) {
  const below = randomBelow(13);
  const point = () => `${below(size)} ${below(size)}`;
  const shape = () =>
    `<path d="M${point()}Q${point()} ${point()}z" fill="#${100 + below(900)}" opacity=".6" stroke="navy"/>`;
  const shapes = Array.from({ length: shapeCount }, shape).join('');
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${size}" height="${size}">${shapes}</svg>`;
}
