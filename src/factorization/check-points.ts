// Where a factorization is checked.
import { complex } from '../linalg/complex.js';
import { thinned } from '../linalg/dense.js';
import type { Complex } from '../linalg/types.js';
import { balancePencil } from '../pencil/balance.js';
import { eigenvalues } from '../pencil/schur.js';
import { isSurelyInvertible } from '../pencil/stability-region.js';
import { boundaryPoints } from '../systems/identity-checks.js';
import type { Realization } from '../systems/state-space/system.js';

/** Each point costs a factorization of order n. */
const MOST_POINTS = 6;
/** Keeps a point off a pole that lies on the boundary. */
const DETUNING = 1.0731;

/** Points of the boundary at the frequencies of the poles, unless E is singular. Cost: O(n^3). */
export function polePoints(system: Realization, discrete: boolean): Complex[] {
  const poles = system.E
    ? isSurelyInvertible(system.E)
      ? eigenvalues(balancePencil(system))
      : []
    : eigenvalues(system);
  const rates = poles
    .map(({ re, im }) => Math.hypot(re - Number(discrete), im))
    .filter((rate) => rate > 0 && rate < (discrete ? 2 : Infinity))
    .sort((a, b) => a - b);
  const octaves = new Map(rates.map((rate) => [Math.round(Math.log2(rate)), DETUNING * rate]));
  return thinned([...octaves.values()], MOST_POINTS).map((rate) =>
    discrete ? complex(Math.cos(rate), Math.sin(rate)) : complex(0, rate),
  );
}

/** `boundaryPoints` of a balanced system, and `polePoints`: an error in a slow pole shows nowhere else. */
export function checkPoints(system: Realization, discrete: boolean): Complex[] {
  return [...boundaryPoints(system, discrete), ...polePoints(system, discrete)];
}
