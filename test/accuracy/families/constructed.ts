// Sums of modes and infinite Jordan chains in dense coordinates, whose answers are known by construction.
import { dss } from '../../../src/index.js';
import { multiply } from '../../../src/linalg/arithmetic.js';
import { blockDiagonal, fromFunction, identity, transpose, zeros } from '../../../src/linalg/dense.js';
import { matrix } from '../../../src/linalg/input.js';
import { mul, rowsOf } from '../../support/oracle.js';
import { inOtherUnits, mixed, randomOrthogonal } from '../../support/systems.js';
import { modalTruth } from '../truth/truth.js';

const kinds = ['plain', 'stiff', 'lightly damped', 'non-minimal', 'unstable', 'badly scaled'];

function drawPole(random, kind, discrete, isUnstable) {
  const isPair = random.uniform() < (kind === 'lightly damped' ? 0.9 : 0.5);
  const size =
    kind === 'stiff' ? 10 ** (6 * random.uniform() - (discrete ? 5.7 : 3)) : 0.2 * 12 ** random.uniform();
  const ratio = !isPair
    ? 1
    : kind === 'lightly damped'
      ? 10 ** (-2 - 3 * random.uniform())
      : 0.1 + 0.8 * random.uniform();
  const [re, im] = [(isUnstable ? 1 : -1) * ratio * size, Math.sqrt(1 - ratio ** 2) * size];
  const pole = discrete ? { re: Math.exp(re) * Math.cos(im), im: Math.exp(re) * Math.sin(im) } : { re, im };
  return { pole, rate: Math.abs(re) };
}

/** `states` asks for a large one of that size, with one mode in twenty lightly damped. */
export function constructed(random, seed: number, states?: number) {
  const [kind, index, discrete] = [
    kinds[seed % 6],
    Math.floor(seed / 6) % 4,
    Math.floor(seed / 24) % 2 === 1,
  ];
  const upTo = (most) => 1 + Math.floor(most * random.uniform());
  const [inputs, outputs, count] = [upTo(3), upTo(3), 2 + upTo(seed % 5 === 0 ? 25 : 8)];
  const blocks = index === 0 ? [] : [index, upTo(index)].sort();
  const drawn = [];
  for (let room = states - blocks.reduce((a, b) => a + b, 0); states ? room > 0 : drawn.length < count;) {
    const isPlain = states && kind === 'lightly damped' && drawn.length % 20 > 0;
    const next = drawPole(
      random,
      isPlain ? 'plain' : kind,
      discrete,
      kind === 'unstable' && drawn.length < 2,
    );
    if (next.pole.im && room === 1) continue;
    drawn.push(next);
    room -= next.pole.im ? 2 : 1;
  }
  const modes = drawn.map(({ pole, rate }, k) => {
    const size = pole.im ? 2 : 1;
    // Each mode peaks at a height between 1e-4 and 1.
    const root = Math.sqrt(rate * 10 ** (-4 * random.uniform()));
    const hidden = kind === 'non-minimal' && k < 2 ? k : -1;
    const B = rowsOf(random.matrix(size, inputs)).map((row) => row.map((x) => (hidden === 0 ? 0 : root * x)));
    const C = rowsOf(random.matrix(size, outputs)).map((row) =>
      row.map((x) => (hidden === 1 ? 0 : root * x)),
    );
    const A = pole.im
      ? [
          [pole.re, pole.im],
          [-pole.im, pole.re],
        ]
      : [[pole.re]];
    return { pole, A, B, C, isHidden: hidden >= 0 };
  });
  const isProper = index < 2 || random.uniform() < 0.5;
  const chains = blocks.map((size) => ({
    B: rowsOf(random.matrix(size, inputs)).map((row, k) => row.map((x) => (k > 0 && isProper ? 0 : 0.3 * x))),
    C: rowsOf(random.matrix(size, outputs)).map((row) => row.map((x) => 0.3 * x)),
  }));
  const D = rowsOf(random.matrix(outputs, inputs)).map((row) => row.map((x) => 0.1 * x));
  const finite = blockDiagonal(zeros(0, 0), ...modes.map(({ A }) => matrix(A)));
  const canonical = dss({
    A: blockDiagonal(finite, ...blocks.map((size) => identity(size))),
    E: blockDiagonal(
      identity(finite.rows),
      ...blocks.map((size) => fromFunction(size, size, (i, j) => Number(j === i + 1))),
    ),
    B: [...modes, ...chains].flatMap(({ B }) => B),
    C: transpose(matrix([...modes, ...chains].flatMap(({ C }) => C))),
    D,
    sampleTime: discrete ? 1 : 0,
  });
  let system = mixed(canonical, random);
  if (index === 0 && random.uniform() < 0.5) {
    const Q = randomOrthogonal(random, finite.rows);
    const { B, C, sampleTime } = canonical;
    system = dss({
      A: multiply(Q, finite, transpose(Q)),
      B: multiply(Q, B),
      C: multiply(C, transpose(Q)),
      D,
      sampleTime,
    });
  }

  const shown = modes.flatMap(({ pole, B, C, isHidden }) =>
    (pole.im ? [1, -1] : [0]).map((sign) => {
      const part = (M, k, turn) => ({ re: M[0][k], im: sign && turn * sign * M[1][k] });
      const share = { re: sign ? 0.5 : 1, im: 0 };
      return {
        pole: { re: pole.re - Number(discrete), im: sign * pole.im },
        residue: D.map((row, i) => row.map((_, j) => mul(share, mul(part(C, i, 1), part(B, j, -1))))),
        isHidden,
      };
    }),
  );
  const entries = (entry) => D.map((row, i) => row.map((d, j) => entry(i, j, d)));
  const polynomial = [0, 1, 2].map((power) =>
    entries((i, j, d) => {
      const terms = chains.flatMap(({ B, C }) => B.slice(power).map((row, r) => C[r][i] * row[j]));
      return terms.reduce((total, term) => total - term, power ? 0 : d);
    }),
  );
  const truth = modalTruth(shown, polynomial, {
    discrete,
    blocks,
    degree: isProper ? 0 : index - 1,
    order: shown.filter(({ isHidden }) => !isHidden).length,
    // Beyond this, rounding of the data changes a model of high index.
    top: index > 1 ? 100 : Infinity,
  });
  return {
    about: `${kind}, index ${index}${discrete ? ', discrete' : ''}`,
    make: () => (kind === 'badly scaled' ? inOtherUnits(system, random, 30) : system),
    truth,
  };
}
