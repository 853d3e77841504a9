// The largest gain on the stability boundary of a dense system with E = I and no pole on that boundary.
import { DsysError } from '../../../lib/errors.js';
import {
  addIdentity,
  addProduct,
  negate,
  scale,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { modulus } from '../../linalg/complex.js';
import { blockMatrix, identity, transpose, zeros } from '../../linalg/dense.js';
import { solve } from '../../linalg/lu.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { spectralNorm } from '../../linalg/svd.js';
import type { Complex } from '../../linalg/types.js';
import { balancePencil } from '../../pencil/balance.js';
import { eigenvalues } from '../../pencil/schur.js';
import type { Realization } from '../../systems/state-space/system.js';
import { boundaryValues } from './boundary-values.js';
import { poleBand, resonanceGrid, type Band } from './grid.js';
import { provedPeak } from './peak-bisection.js';
import { highestPeaks, type Gains, type Peak } from './peak-search.js';

export interface PeakOptions {
  readonly discrete: boolean;
  readonly poles?: readonly Complex[] | undefined;
  /** Look only at these frequencies. */
  readonly band?: Band | undefined;
  /** Also prove that no higher peak was missed. That may cost an eigenvalue problem of twice the order. */
  readonly certify?: boolean;
}

const ACCURACY = 1e-10;
const PEAKS = 5;
const MAX_LEVELS = 30;

/** The zeros of level^2 I - G~ G. Those on the boundary are where a singular value of G crosses the level. */
function levelZeros(system: Realization, level: number, discrete: boolean): Complex[] {
  const { A } = system;
  const share = powerOfTwo(Math.sqrt(maxAbs(system.C) / maxAbs(system.B))) / Math.sqrt(level);
  const [B, C, D] = [
    scale(share, system.B),
    scale(1 / (share * level), system.C),
    scale(1 / level, system.D),
  ];
  const [n, m] = [B.rows, B.cols];
  const [slack, cross] = [addIdentity(negate(transposeTimes(D, D)), 1), transposeTimes(D, C)];
  const weight = transposeTimes(C, C);
  if (!discrete && spectralNorm(D) < 0.999) {
    const gain = solve(slack, cross);
    const closed = addProduct(A, 1, B, gain);
    const upper = timesTranspose(B, transpose(solve(slack, transpose(B))));
    const lower = negate(addProduct(weight, 1, transpose(cross), gain));
    return eigenvalues({
      A: blockMatrix([
        [closed, upper],
        [lower, negate(transpose(closed))],
      ]),
    });
  }
  // Near the gain of D the matrix above would be huge; the pencil for state, costate and input needs no inverse.
  const [At, Bt, I] = [transpose(A), transpose(B), identity(n)];
  const pencil = {
    A: blockMatrix([
      [A, 0, B],
      [weight, discrete ? negate(I) : At, transpose(cross)],
      [cross, discrete ? 0 : Bt, negate(slack)],
    ]),
    E: blockMatrix([
      [I, 0, 0],
      [0, negate(discrete ? At : I), 0],
      [0, discrete ? negate(Bt) : 0, zeros(m, m)],
    ]),
  };
  return eigenvalues(balancePencil(pencil)).filter(({ re }) => Number.isFinite(re));
}

/** Frequencies among which one lies above the level if any does. Rounding moves zeros off the boundary. */
function levelGrid(system: Realization, level: number, discrete: boolean, [low, high]: Band): number[] {
  const zerosOfLevel = levelZeros(system, level, discrete).filter(({ im }) => im >= 0);
  const crossings = discrete
    ? zerosOfLevel.filter((z) => Math.abs(modulus(z) - 1) < 0.1).map(({ re, im }) => Math.atan2(im, re))
    : zerosOfLevel.filter(({ re, im }) => Math.abs(re) < 0.1 * im).map(({ im }) => im);
  const inside = crossings.filter((frequency) => frequency > low && frequency < high).sort((x, y) => x - y);
  const ends = [...new Set([low, ...inside, high < Infinity ? high : 4 * (inside.at(-1) ?? low)])];
  return ends.flatMap((end, k) => (k === 0 ? [end] : [(ends[k - 1] + end) / 2, end]));
}

/**
 * The highest local maxima of the largest singular value, highest first; the frequency may be Infinity.
 *
 * Method: a sweep over the resonances finds the peak, as a rule. Bisection on the modal form, or else the level-set
 * test of Boyd, Balakrishnan, Bruinsma and Steinbuch, then confirms it or finds a higher one. Cost: O(n^3).
 */
export function gainPeaks(system: Realization, { discrete, poles, band, certify }: PeakOptions): Peak[] {
  const whole = band ?? [0, discrete ? Math.PI : Infinity];
  const constant = spectralNorm(system.D);
  if (maxAbs(system.B) * maxAbs(system.C) === 0) return [{ frequency: whole[0], gain: constant }];

  const values = boundaryValues(system, discrete, certify ? ACCURACY : 1e-4);
  const gains: Gains = (frequencies) =>
    values.at(frequencies).map((value) => (Number.isNaN(value.data[0]) ? NaN : spectralNorm(value)));
  const known = poles ?? values.poles();
  const grid = resonanceGrid(known, discrete, poleBand(known, discrete, 100), 6).filter(
    (w) => w > whole[0] && w < whole[1],
  );
  const peaks = highestPeaks(
    gains,
    [whole[0], ...grid, whole[1]].filter(Number.isFinite),
    PEAKS,
    certify ? ACCURACY : 1e-4,
  );
  if (whole[1] === Infinity) peaks.push({ frequency: Infinity, gain: constant });
  peaks.sort((a, b) => b.gain - a.gain);
  if (!certify || peaks[0].gain === 0) return peaks;
  const proved =
    values.modal &&
    provedPeak(values.modal, gains, whole, { best: peaks[0], constant, discrete, accuracy: ACCURACY });
  if (proved) return proved === peaks[0] ? peaks : [proved, ...peaks];

  for (let round = 0; round < MAX_LEVELS; round++) {
    const level = peaks[0].gain * (1 + 10 * ACCURACY);
    const [best] = highestPeaks(gains, levelGrid(system, level, discrete, whole), PEAKS, ACCURACY);
    if (!(best?.gain > level)) return peaks;
    peaks.unshift(best);
  }
  throw new DsysError(
    'NO_CONVERGENCE',
    `The peak gain did not settle in ${MAX_LEVELS} levels; it is at least ${peaks[0].gain}.`,
  );
}
