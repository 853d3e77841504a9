// Large sparse systems whose answers are known by construction: small blocks with a response in closed form, mixed by
// sparse changes of equations and states. docs/sparse.md describes them.
import { dss } from '../../../src/index.js';
import { complex, divide } from '../../../src/linalg/complex.js';
import { fromFunction, range, transpose } from '../../../src/linalg/dense.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { assemble } from '../../../src/linalg/sparse.js';
import { shuffled } from '../../support/sparse-classes.js';

export const kinds = [
  'plain',
  'hidden unstable',
  'hidden marginal',
  'sharp under stiff',
  'non-normal',
  'symmetric',
  'dissipative',
];

/** A pair with this pole, or else a chain of `size` states with the real pole, each driven by the next through `link`. */
function blockOf(rate: number, ratio: number, peak: number, { size = 1, link = 0, role = 'bulk' } = {}) {
  const pole = complex(-ratio * rate, Math.sqrt(1 - ratio ** 2) * rate);
  return { pole, size: pole.im ? 2 : size, link, role, weight: Math.sqrt(peak * Math.abs(pole.re)) };
}

function drawBlocks(random, kind: string, states: number, discrete: boolean) {
  const between = (low, high) => 10 ** (low + (high - low) * random.uniform());
  const decades = 1 + (discrete ? 2 : 4) * random.uniform();
  const inside = () => between(0, decades);
  const blocks = [];
  for (let count = 0; count < states; count += blocks.at(-1).size) {
    const isPair = kind !== 'symmetric' && random.uniform() < 0.3;
    const chain = kind === 'non-normal' && !isPair ? { size: 4, link: 1 + 4 * random.uniform() } : {};
    blocks.push(blockOf(inside(), isPair ? 0.4 + 0.55 * random.uniform() : 1, 1 / states, chain));
  }
  const some = (draw) => blocks.push(...range(0, 1 + Math.floor(3 * random.uniform())).map(draw));
  const hidden = (rate, ratio, role) => ({ ...blockOf(rate, ratio, 0, { role }), weight: between(-8, -1) });
  const hasGuest = (kind === 'symmetric' || kind === 'dissipative') && random.uniform() < 0.5;
  if (kind === 'hidden unstable' || hasGuest)
    some(() =>
      hidden(inside(), kind === 'symmetric' || random.uniform() < 0.3 ? -1 : -between(-5, -0.1), 'unstable'),
    );
  if (kind === 'hidden marginal') {
    some(() => hidden(inside(), 0, 'marginal'));
    if (random.uniform() < 0.4) blocks.push(hidden(0, 1, 'marginal'));
  }
  if (kind === 'sharp under stiff' || (kind === 'dissipative' && !hasGuest))
    some(() => blockOf(inside(), between(-7, -3), between(-3, 0), { role: 'sharp' }));
  if (kind === 'sharp under stiff')
    for (let power = 1; power <= (discrete ? 2 : 5); power++)
      blocks.push(blockOf(10 ** (decades + power), 1, 0.01));
  // Only neighbours are mixed, so that the rounding of a fast pole does not reach a slow one.
  blocks.sort((a, b) => Math.hypot(a.pole.re, a.pole.im) - Math.hypot(b.pole.re, b.pole.im));
  if (!discrete) return blocks.map((block) => ({ ...block, link: block.link * Math.abs(block.pole.re) }));
  const step = between(-decades, -decades / 2);
  const sampled = blocks.map((block) => {
    const [re, im] = [step * block.pole.re, step * block.pole.im];
    const pole = divide(complex(1 + re, im), complex(1 - re, -im));
    const weight = (block.weight * Math.sqrt(2 * step)) / Math.hypot(1 - re, im);
    return { ...block, pole, weight, link: block.link * (1 - Math.abs(pole.re)) };
  });
  if (kind === 'hidden marginal' && random.uniform() < 0.3)
    sampled.push({ ...hidden(0, 1, 'marginal'), pole: complex(-1) });
  return sampled;
}

/** Sparse matrices side by side, as a map for each row, under operations on whole rows. */
class Rows {
  readonly rows: Map<number, number>[];
  constructor(count: number) {
    this.rows = range(0, count).map(() => new Map());
  }
  /** Rows i and j become [a b; c d] times them. */
  mix(i: number, j: number, [a, b, c, d]: number[]) {
    const [x, y] = [this.rows[i], this.rows[j]];
    for (const k of new Set([...x.keys(), ...y.keys()])) {
      const [u, v] = [x.get(k) ?? 0, y.get(k) ?? 0];
      x.set(k, a * u + b * v);
      y.set(k, c * u + d * v);
    }
  }
  transposed() {
    const result = new Rows(this.rows.length);
    this.rows.forEach((row, i) => row.forEach((value, j) => value && result.rows[j].set(i, value)));
    return result;
  }
  matrix(cols: number, entry = (i, j) => this.rows[i].get(j)) {
    return assemble(this.rows.length, cols, (put) =>
      this.rows.forEach((row, i) => row.forEach((value, j) => value && put(i, j, entry(i, j)))),
    );
  }
}

const resolvent = (s, pole) => divide(complex(1), complex(s.re - pole.re, s.im - pole.im));

/** The sum over the blocks and chains, as rows of complex values. Without chains, any `kernel` may stand for 1 / (s - pole). */
function responseOf(blocks, chains, inputs: number, outputs: number, kernel = resolvent) {
  return (s) => {
    const G = range(0, outputs).map(() => range(0, inputs).map(() => ({ re: 0, im: 0 })));
    function add(c, b, re, im) {
      for (let i = 0; i < outputs; i++)
        for (let j = 0; j < inputs; j++) {
          G[i][j].re += c[i] * b[j] * re;
          G[i][j].im += c[i] * b[j] * im;
        }
    }
    /** The sum of C[r] B[r + k] first ratio^k. */
    function addChain({ B, C }, first, ratio) {
      for (let k = 0, { re, im } = first; k < B.length; k++) {
        for (let r = 0; r + k < B.length; r++) add(C[r], B[r + k], re, im);
        [re, im] = [re * ratio.re - im * ratio.im, re * ratio.im + im * ratio.re];
      }
    }
    for (const block of blocks) {
      const { pole, link, B, C } = block;
      const u = kernel(s, pole);
      if (pole.im === 0) addChain(block, u, complex(link * u.re, link * u.im));
      else {
        const v = kernel(s, complex(pole.re, -pole.im));
        for (const k of [0, 1]) add(C[k], B[k], (u.re + v.re) / 2, (u.im + v.im) / 2);
        add(C[0], B[1], (u.im - v.im) / 2, (v.re - u.re) / 2);
        add(C[1], B[0], (v.im - u.im) / 2, (u.re - v.re) / 2);
      }
    }
    for (const chain of chains) addChain(chain, complex(-1), s);
    return G;
  };
}

/** Of each 56 seeds in a row, one has each kind, index and time domain. `states` overrides the size that is drawn. */
export function drawSparse(seed: number, states?: number) {
  const random = seededRandom(1000 + seed);
  const [kind, discrete] = [kinds[seed % 7], Math.floor(seed / 28) % 2 === 1];
  const isPhysical = kind === 'symmetric' || kind === 'dissipative';
  const index = Math.floor(seed / 7) % (kind === 'symmetric' ? 2 : 4);
  const drawn = Math.round(600 * (20_000 / 600) ** (random.uniform() ** 6));
  const [inputs, outputs] = [0, 1].map(() => 1 + Math.floor(2 * random.uniform()));
  const ports = (size, count, weight) =>
    range(0, size).map(() => range(0, count).map(() => weight * random.normal()));
  const withPorts = (part, into = part.weight) => ({
    ...part,
    B: ports(part.size, inputs, into),
    C: ports(part.size, outputs, part.weight),
  });
  const total = states ?? drawn;
  const chainCount = index && Math.floor(total / 10 / index);
  const blocks = drawBlocks(random, kind, total - index * chainCount, discrete).map((one) => withPorts(one));
  const isStrictlyProper = index === 0 || random.uniform() < 0.6;
  const chains = range(0, chainCount).map(() =>
    withPorts({ size: index, weight: 0.1 / Math.sqrt(total) }, isStrictlyProper ? 0 : undefined),
  );

  const all = [...blocks, ...chains];
  const [Bs, Cs] = [all.flatMap(({ B }) => B), all.flatMap(({ C }) => C)];
  const [n, finite] = [Bs.length, Bs.length - index * chainCount];
  let [A, E] = [new Rows(n), new Rows(n)];
  let at = 0;
  for (const { pole, size, link } of all)
    for (let k = 0; k < size; k++, at++) {
      // The sign of an algebraic equation is that which a physical model has.
      A.rows[at].set(at, pole ? pole.re : -1);
      if (pole) E.rows[at].set(at, 1);
      else Bs[at] = Bs[at].map((x) => -x);
      if (pole?.im) A.rows[at].set(at + 1 - 2 * k, k ? -pole.im : pole.im);
      else if (k + 1 < size) (pole ? A : E).rows[at].set(at + 1, pole ? link : -1);
    }

  const changes = (end: number) => [
    ...[0, 1].flatMap((layer) =>
      range(0, (finite - 1) >> 1).map((k) => {
        const [angle, unit] = [2 * Math.PI * random.uniform(), 2 ** (random.uniform() - 0.5)];
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        return [2 * k + layer, 2 * k + layer + 1, [c * unit, s * unit, -s, c]];
      }),
    ),
    // The last equation of a chain and its first state have no derivative, so these leave E as it is.
    ...range(0, chainCount).map((k) => [
      Math.floor((k * finite) / chainCount),
      finite + index * k + end,
      [1, 0.5 * random.normal(), 0, 1],
    ]),
  ];
  const ofEquations = changes(index - 1);
  const ofStates = isPhysical && index < 2 ? ofEquations : changes(0);
  for (const [steps, port] of [
    [ofEquations, Bs],
    [ofStates, Cs],
  ]) {
    for (const [i, j, [a, b, c, d]] of steps) {
      for (const M of [A, E]) M.mix(i, j, [a, b, c, d]);
      const [x, y] = [port[i], port[j]];
      [port[i], port[j]] = [x.map((u, k) => a * u + b * y[k]), x.map((u, k) => c * u + d * y[k])];
    }
    [A, E] = [A.transposed(), E.transposed()];
  }
  const evened = (M) => (i, j) => (M.rows[i].get(j) + (M.rows[j].get(i) ?? 0)) / 2;
  const plain = dss({
    A: A.matrix(n, kind === 'symmetric' ? evened(A) : undefined),
    E: E.matrix(n, ofStates === ofEquations ? evened(E) : undefined),
    B: fromFunction(n, inputs, (i, j) => Bs[i][j]),
    C: transpose(fromFunction(n, outputs, (i, j) => Cs[i][j])),
    sampleTime: discrete ? 1 : 0,
  });
  const [isShuffled, units] = [!isPhysical && random.uniform() < 0.7, random.uniform() < 0.5 ? 20 : 0];
  const isStable = ({ role }) => role === 'bulk' || role === 'sharp';
  return {
    ...{ kind, index, discrete, blocks, isStrictlyProper },
    system: isShuffled ? shuffled(plain, seed, units) : plain,
    unstableOrder: blocks.filter((block) => !isStable(block)).reduce((count, { size }) => count + size, 0),
    valueAt: responseOf(blocks, chains, inputs, outputs),
    sumOver: (some, kernel) => responseOf(some, [], inputs, outputs, kernel),
    stableValueAt: responseOf(blocks.filter(isStable), [], inputs, outputs),
  };
}
