// The dominant poles of a large operator, by subspace-accelerated iteration (Rommes and Martins, "Efficient computation
// of multivariable transfer function dominant poles using subspace acceleration").
//
// The modes of a small model are ranked, and the leading ones are taken to true modes by two-sided Rayleigh quotient
// iteration. Those then enlarge the model. It starts as the balanced one, which has every strong mode roughly.
import { dgeev } from '../../../lib/generated/lapack.js';
import type { OnProgress } from '../../arguments/progress.js';
import { multiply, scale, subtract, transposeTimes } from '../../linalg/arithmetic.js';
import { complex, distance, divide, modulus } from '../../linalg/complex.js';
import { at, columnRange, hstack, range, zeros } from '../../linalg/dense.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { stabilityMargin } from '../../pencil/stability-region.js';
import type { Modes } from '../../systems/operator/derived.js';
import { factorNear, timesShift, type Operator } from '../../systems/operator/operator.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { SubspaceModel } from './subspace-model.js';

/** Of a pair, the upper pole. Its vectors have A x = p E x and y' A = p y' E, and are split unless it is real. */
export interface Eigentriple {
  readonly pole: Complex;
  /** The norm of the residue, over the distance of the pole from the stability boundary. */
  readonly dominance: number;
  vectors(): Modes;
}

/** y' x, without conjugation, for two real or two split vectors. */
export function plainProduct(y: DenseMatrix, x: DenseMatrix): Complex {
  const P = transposeTimes(y, x);
  return x.cols === 1 ? complex(P.data[0]) : complex(at(P, 0, 0) - at(P, 1, 1), at(P, 0, 1) + at(P, 1, 0));
}

function dominanceOf(
  pole: Complex,
  discrete: boolean,
  seen: DenseMatrix,
  driven: DenseMatrix,
  overlap: Complex,
) {
  const residue = frobeniusNorm(seen) * frobeniusNorm(driven);
  return residue && residue / modulus(overlap) / Math.abs(stabilityMargin(pole, discrete));
}

/** The modes of a small model on these bases, the most dominant first. Cost: O(k^3). */
export function eigentriples({ A, B, C }: Realization, bases: Modes, discrete: boolean): Eigentriple[] {
  const { wr, wi, vl, vr } = dgeev({ a: A, jobvl: 'V', jobvr: 'V' });
  const triples = range(0, A.rows)
    .filter((k) => wi[k] >= 0)
    .map((k) => {
      const [pole, end] = [complex(wr[k], wi[k]), k + (wi[k] > 0 ? 2 : 1)];
      const x = columnRange(vr, k, end);
      const y = hstack(columnRange(vl, k, k + 1), scale(-1, columnRange(vl, k + 1, end)));
      return {
        pole,
        dominance: dominanceOf(pole, discrete, multiply(C, x), transposeTimes(B, y), plainProduct(y, x)),
        vectors: () => ({ right: multiply(bases.right, x), left: multiply(bases.left, y) }),
      };
    });
  return triples.sort(byDominance);
}

export const byDominance = (a: Eigentriple, b: Eigentriple): number => b.dominance - a.dominance || 0;

const [MAX_FACTORIZATIONS, STEPS_PER_FACTORIZATION] = [8, 4];
/** A vector has converged when a step turns it by less. */
const SETTLED = 1e-8;
/** Poles that differ by less, next to their distance from rest, are one. A shift stays the second share off its pole. */
const [SAME_POLE, OFFSET] = [1e-6, 1e-8];
/** A start this near to an earlier one shows that the larger model has not helped, and is iterated to its end. */
const SAME_START = 1e-3;
/** A mode of the small model with this share of the dominance that is needed may have more in truth. */
const RIVAL = 0.8;

/** The true mode that an approximate one leads to within so many factorizations, if it does. `met` gets the vectors on the way. */
function refined(
  operator: Operator,
  start: Eigentriple,
  factorizations: number,
  met: Modes[],
): Eigentriple | undefined {
  const { applyA, applyE, B, C, sampleTime } = operator;
  const reach = (pole: Complex) => distance(pole, complex(Number(sampleTime !== 0)));
  let [pole, { right, left }] = [start.pole, start.vectors()];
  for (let round = 0; round < factorizations; round++) {
    let turn = Infinity;
    const beside = complex(pole.re + OFFSET * reach(pole), pole.im);
    disposing(factorNear(operator, beside), ({ solve }) => {
      for (let step = 0; step < STEPS_PER_FACTORIZATION && turn > SETTLED; step++) {
        const images = [applyE(right), applyE(left, true)];
        [right, left] = images.map((image, side) => {
          const next = solve(image, side > 0);
          return scale(1 / frobeniusNorm(applyE(next, side > 0)), next);
        });
        if (round === 0) met.push({ right, left });
        turn = Math.max(turnBetween(images[0], applyE(right)), turnBetween(images[1], applyE(left, true)));
      }
    });
    const overlap = plainProduct(left, applyE(right));
    pole = divide(plainProduct(left, applyA(right)), overlap);
    if (!Number.isFinite(modulus(pole))) return undefined;
    if (right.cols === 2 && Math.abs(pole.im) < SAME_POLE * reach(pole)) {
      [pole, right, left] = [complex(pole.re), largerPart(right), largerPart(left)];
      continue;
    }
    if (pole.im < 0) [pole, right, left] = [complex(pole.re, -pole.im), conjugate(right), conjugate(left)];
    if (turn > SETTLED) continue;
    met.push({ right, left });
    const dominance = dominanceOf(
      pole,
      sampleTime !== 0,
      multiply(C, right),
      transposeTimes(B, left),
      overlap,
    );
    return { pole, dominance, vectors: constant({ right, left }) };
  }
  return undefined;
}

/** Holds on to nothing else, such as the bases of an earlier round. */
const constant = (vectors: Modes) => () => vectors;

const conjugate = (x: DenseMatrix) => hstack(columnRange(x, 0, 1), scale(-1, columnRange(x, 1)));

function largerPart(x: DenseMatrix): DenseMatrix {
  const [re, im] = [columnRange(x, 0, 1), columnRange(x, 1)];
  return frobeniusNorm(re) > frobeniusNorm(im) ? re : im;
}

/** A real or split vector times a number. */
export function scaledVector(factor: Complex, x: DenseMatrix): DenseMatrix {
  return x.cols === 1 ? scale(factor.re, x) : timesShift(factor, x);
}

/** The sine of the angle between a vector and one of unit length. */
function turnBetween(x: DenseMatrix, unit: DenseMatrix): number {
  return frobeniusNorm(subtract(x, scaledVector(plainProduct(conjugate(unit), x), unit))) / frobeniusNorm(x);
}

/** Copies of a repeated pole are different modes if their vectors are. */
function isSameMode({ applyE, sampleTime }: Operator, a: Eigentriple, b: Eigentriple): boolean {
  const reach = distance(a.pole, complex(Number(sampleTime !== 0)));
  if (distance(a.pole, b.pole) > SAME_POLE * reach || !a.pole.im !== !b.pole.im) return false;
  const [one, other] = [a.vectors(), b.vectors()];
  const overlap = (y: Modes, x: Modes) => modulus(plainProduct(y.left, applyE(x.right)));
  return 4 * overlap(one, other) * overlap(other, one) > overlap(one, one) * overlap(other, other);
}

/** Up to `count` true modes among those that are wanted. `isSure` says that the model shows no stronger one. */
export function dominantModes(
  subspace: SubspaceModel,
  count: number,
  isWanted: (pole: Complex) => boolean,
  onProgress?: OnProgress,
): { found: Eigentriple[]; isSure: boolean } {
  const { operator } = subspace;
  const [known, spent]: Eigentriple[][] = [[], []];
  const starts: Complex[] = [];
  const leading = () =>
    known
      .filter(({ pole }) => isWanted(pole))
      .sort(byDominance)
      .slice(0, count);
  const floor = (share: number) => share * (leading()[count - 1]?.dominance ?? 0);
  const rest = complex(Number(operator.sampleTime !== 0));
  const isAmong = (some: Eigentriple[], one: Eigentriple) =>
    some.some((other) => isSameMode(operator, other, one));
  for (const budget = 5 * count + 30; ;) {
    const unknown = eigentriples(subspace.model, subspace.bases, operator.sampleTime !== 0).filter(
      (one) => isWanted(one.pole) && one.dominance > floor(RIVAL) && !isAmong(known, one),
    );
    const open = unknown.filter((one) => !isAmong(spent, one));
    if (open.length === 0 || starts.length >= budget)
      return { found: leading(), isSure: unknown.every(({ dominance }) => dominance <= floor(1)) };
    const added: Modes[] = [];
    for (const candidate of open.slice(0, count)) {
      if (candidate.dominance <= floor(RIVAL)) break;
      onProgress?.({ stage: 'Refining the modes', fraction: leading().length / count });
      const [{ pole }, vectors, met] = [candidate, candidate.vectors(), [] as Modes[]];
      const start = { ...candidate, vectors: constant(vectors) };
      const isRepeated = starts.some((other) => distance(other, pole) <= SAME_START * distance(pole, rest));
      starts.push(pole);
      // Towards the end, true modes matter more than the right ones.
      const isFinal = isRepeated || starts.length > budget - 2 * count;
      const mode = refined(operator, start, isFinal ? MAX_FACTORIZATIONS : 1, met);
      if (mode && !isAmong(known, mode)) known.push(mode);
      if (!mode || !isSameMode(operator, mode, start)) added.push(...met);
      if (isFinal) spent.push(start);
    }
    const all = (side: keyof Modes) => hstack(zeros(operator.size, 0), ...added.map((one) => one[side]));
    if (added.length > 0) subspace.expand(all('right'), all('left'));
  }
}
