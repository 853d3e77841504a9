// Plants by their zeros, poles and gain, and the forms in which they are written down.
import { abs, div, mul, sub } from '../../support/oracle.js';

export const real = (re: number) => ({ re, im: 0 });
export const list = (length: number, item) => Array.from({ length }, (_, k) => item(k));
export const grid = (rows: number, cols: number, entry) => list(rows, (i) => list(cols, (j) => entry(i, j)));

/** `random`, with a whole number in a range, a power of ten, a choice and a coin. */
export function withDraws(random) {
  const whole = (low: number, high: number) => low + Math.floor((high - low + 1) * random.uniform());
  return {
    ...random,
    whole,
    decades: (low: number, high: number) => 10 ** (low + (high - low) * random.uniform()),
    pick: (choices) => choices[whole(0, choices.length - 1)],
    chance: (share: number) => random.uniform() < share,
  };
}

export const withConjugates = (roots) =>
  roots.flatMap(({ re, im }) =>
    im
      ? [
          { re, im },
          { re, im: -im },
        ]
      : [real(re)],
  );
export const pair = (frequency: number, damping: number) =>
  withConjugates([{ re: -damping * frequency, im: frequency * Math.sqrt(1 - damping ** 2) }]);

/** Of each kind: the decades that the roots span, those of the damping ratios, and the share of pairs. */
const spectra = {
  lags: [1, [-1, 0], 0],
  mixed: [2, [-2, -0.1], 0.5],
  stiff: [7, [-1.5, -0.1], 0.3],
  resonant: [1.5, [-5, -2], 1],
};
export const plantKinds = [...Object.keys(spectra), 'repeated', 'integrating', 'unstable', 'dipoles'];

function drawRoots(random, count: number, kind: string) {
  const [span, damping, pairs] = spectra[kind] ?? spectra.mixed;
  const roots = [];
  while (roots.length < count) {
    const size = random.decades(-span / 2, span / 2);
    const next =
      random.chance(pairs) && count - roots.length > 1
        ? pair(size, random.decades(...damping))
        : [real(-size)];
    const copies =
      kind === 'repeated' ? random.whole(1, Math.floor((count - roots.length) / next.length)) : 1;
    roots.push(...list(copies, () => next).flat());
  }
  return roots;
}

export const valueOf = ({ zeros, poles, gain }, s) =>
  poles.reduce(
    (value, pole, k) => div(k < zeros.length ? mul(value, sub(s, zeros[k])) : value, sub(s, pole)),
    real(gain),
  );

/** With this gain at a point. */
export const withGain = (design, point, gain = 1) => ({
  ...design,
  gain: gain / abs(valueOf({ ...design, gain: 1 }, point)),
});

/** A proper plant whose rates and gain are about 1. */
export function plant(random, kind: string, order: number) {
  const mirrored = (root) => ({ re: -root.re, im: root.im });
  const integrators = kind === 'integrating' ? random.whole(1, Math.min(2, order - 1)) : 0;
  let poles = drawRoots(random, order - integrators, kind);
  let zeros = drawRoots(
    random,
    random.chance(0.3) ? 0 : random.whole(0, order),
    kind === 'repeated' ? 'mixed' : kind,
  );
  if (kind === 'dipoles') {
    const gap = 1 + random.decades(-4, -1);
    zeros = poles
      .filter(({ re }) => re !== poles[0].re && Math.sin(1e3 * re) > 0)
      .map((pole) => mul(pole, real(gap)));
  }
  if (kind === 'unstable') poles = poles.map((pole) => (pole.re === poles[0].re ? mirrored(pole) : pole));
  if (kind !== 'dipoles' && random.chance(0.25))
    zeros = zeros.map((zero) => (zero.re === zeros[0].re ? mirrored(zero) : zero));
  return withGain(
    { zeros, poles: [...poles, ...list(integrators, () => real(0))], integrators },
    { re: 0.05, im: 0.2 },
  );
}

/** gain G(s / rate). */
export function inUnits(design, rate: number, gain: number) {
  const [zeros, poles] = [design.zeros, design.poles].map((roots) =>
    roots.map((root) => mul(root, real(rate))),
  );
  return { ...design, zeros, poles, gain: design.gain * gain * rate ** (poles.length - zeros.length) };
}

/** In half of all cases, with a unit of time and a gain from 1e-9 to 1e9. */
export const inAnyUnits = (random, design) =>
  random.chance(0.5)
    ? inUnits(design, random.decades(-9, 9), random.decades(-9, 9))
    : inUnits(design, random.decades(-2, 2), 1);

/** By Tustin's map, or by exp(s step). The gain is kept at a low frequency. */
export function sampled(design, step: number, isTustin: boolean) {
  const map = (root) => {
    const { re, im } = mul(root, real(step));
    if (isTustin) return div({ re: 2 + re, im }, { re: 2 - re, im: -im });
    return { re: Math.exp(re) * Math.cos(im), im: Math.exp(re) * Math.sin(im) };
  };
  const extra = isTustin ? list(design.poles.length - design.zeros.length, () => real(-1)) : [];
  const point = mul(real(Math.max(...design.poles.map(abs))), { re: 0.05, im: 0.2 });
  const roots = { zeros: [...design.zeros.map(map), ...extra], poles: design.poles.map(map) };
  return withGain({ ...design, ...roots }, map(point), abs(valueOf(design, point)));
}

export function expanded(roots, lead = 1): number[] {
  const times = (p, root) => [...p, real(0)].map((x, k) => (k ? sub(x, mul(root, p[k - 1])) : x));
  return roots.reduce(times, [real(lead)]).map(({ re }) => re);
}

export const asRoots = ({ zeros, poles, gain }) => ({ form: 'zpk', zeros, poles, gain });

/** `lead` is the first coefficient of the denominator. */
export const asFraction = ({ zeros, poles, gain }, lead = 1) => ({
  form: 'tf',
  num: expanded(zeros, gain * lead),
  den: expanded(poles, lead),
});

/** Sections of two poles, or of one at the end, in the order of the roots. The first has the gain. */
export function asSections({ zeros, poles, gain }, write = asFraction) {
  const [tops, bottoms] = [zeros, poles].map((roots) => [
    ...roots.filter(({ im }) => im),
    ...roots.filter(({ im }) => !im),
  ]);
  const parts = list(Math.ceil(poles.length / 2), (k) =>
    write({
      zeros: tops.slice(2 * k, 2 * k + 2),
      poles: bottoms.slice(2 * k, 2 * k + 2),
      gain: k ? 1 : gain,
    }),
  );
  return { form: 'product', parts };
}

const flipped = (M) => grid(M[0].length, M.length, (i, j) => M[j][i]);
export const dualOf = ({ A, B, C, D }) => ({
  form: 'ss',
  A: flipped(A),
  B: flipped(C),
  C: flipped(B),
  D: flipped(D),
});

/** The controller form, with the coefficients in the first row. */
export function asCompanion(design) {
  const { num, den } = asFraction(design);
  const n = den.length - 1;
  const [through, ...rest] = [...list(den.length - num.length, () => 0), ...num];
  return {
    form: 'ss',
    A: grid(n, n, (i, j) => (i ? Number(i === j + 1) : 0 - den[j + 1])),
    B: grid(n, 1, (i) => Number(i === 0)),
    C: [rest.map((x, k) => x - through * den[k + 1])],
    D: [[through]],
  };
}

/** Partial fractions of simple poles, with a rotation for each pair. */
export function asModal({ zeros, poles, gain }) {
  const n = poles.length;
  const C = poles.map((pole, k) => {
    const others = [...poles.slice(0, k), ...poles.slice(k + 1)];
    const spare = zeros.length === n ? sub(pole, zeros[n - 1]) : real(1);
    const { re, im } = mul(spare, valueOf({ zeros, poles: others, gain }, pole));
    return pole.im > 0 ? 2 * re : pole.im < 0 ? -2 * im : re;
  });
  return {
    form: 'ss',
    A: grid(n, n, (i, j) => (i === j ? poles[i].re : j === i + Math.sign(poles[i].im) ? poles[i].im : 0)),
    B: poles.map(({ im }) => [Number(im >= 0)]),
    C: [C],
    D: [[zeros.length === n ? gain : 0]],
  };
}
