// The largest gain on the stability boundary of a dense system with E = I and no pole on that boundary.
import {
  addIdentity,
  addProduct,
  negate,
  scale,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { blockMatrix, identity, transpose, zeros } from '../../linalg/dense.js';
import { solve } from '../../linalg/lu.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { spectralNorm } from '../../linalg/svd.js';
import type { Complex } from '../../linalg/types.js';
import { balancePencil } from '../../pencil/balance.js';
import { eigenvalues } from '../../pencil/schur.js';
import type { Realization } from '../../systems/state-space/system.js';
import { inUnitGain } from '../../systems/transform/even-ports.js';
import { boundaryValues } from './boundary-values.js';
import { gapsAt } from './curve.js';
import { poleBand, resonanceGrid, type Band } from './grid.js';
import { levelSetIteration, type LevelSets } from './level-sets.js';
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

/**
 * The highest local maxima of the largest singular value, highest first; the frequency may be Infinity.
 *
 * Method: a sweep over the resonances finds the peak, as a rule. Bisection on the modal form, or else the level-set
 * test of Boyd, Balakrishnan, Bruinsma and Steinbuch, then confirms it or finds a higher one. Cost: O(n^3).
 */
export function gainPeaks(given: Realization, options: PeakOptions): Peak[] {
  const { system, gain } = inUnitGain(given);
  return unitPeaks(system, options).map((peak) => ({ ...peak, gain: gain * peak.gain }));
}

function unitPeaks(system: Realization, { discrete, poles, band, certify }: PeakOptions): Peak[] {
  const whole = band ?? [0, discrete ? Math.PI : Infinity];
  const constant = spectralNorm(system.D);
  if (maxAbs(system.B) * maxAbs(system.C) === 0) return [{ frequency: whole[0], gain: constant }];

  const values = boundaryValues(system, discrete, certify ? ACCURACY : 1e-4);
  const gains: Gains = (frequencies) => gapsAt(frequencies, values.at);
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

  const level = ({ gain }: Peak) => gain * (1 + 10 * ACCURACY);
  const sets: LevelSets<Peak> = {
    zerosBeyond: (best) => levelZeros(system, level(best), discrete),
    improve: (best, between) =>
      highestPeaks(gains, between, PEAKS, ACCURACY).find(({ gain }) => gain > level(best)),
  };
  return [...levelSetIteration('The peak gain', peaks[0], sets, discrete, whole), ...peaks.slice(1)];
}
