import type { Warning } from '../../../lib/errors.js';
import { warnIf } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import { block, sum } from '../../linalg/dense.js';
import { rankEvidence, type RankDecision, type RankOptions } from '../../linalg/rank.js';
import type { Complex } from '../../linalg/types.js';
import { balancePencil, type Pencil } from '../../pencil/balance.js';
import { regularStaircase } from '../../pencil/decouple-infinite.js';
import { eigenvalues, triangularForm } from '../../pencil/schur.js';
import { classifyEigenvalues } from '../../pencil/stability-region.js';
import { twofoldEigenvalues } from '../../pencil/twofold-spectrum.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { CHEAP_TWOFOLD_STATES, TWOFOLD_STATES } from '../../systems/limits.js';
import { isDiscrete, toDenseSystem } from '../../systems/state-space/system.js';
import { reachOfPoles } from './rounding-reach.js';
import { isSelection, selectedRoots, type RootSelection, type SelectedRoots } from './root-selection.js';

export interface Poles {
  /** By real part, then by imaginary part. */
  readonly finite: Complex[];
  /** An infinite block of size k counts as k - 1 poles at infinity. */
  readonly infiniteCount: number;
  /** The sizes of the infinite Jordan blocks, smallest first. The last is the index. */
  readonly infiniteBlocks: number[];
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

/** Estimates of the relative error of the poles' polynomial, from which on more digits are taken, or else a warning is given. */
const [DOUBTFUL, USELESS] = [1e-7, 1e-4];

/** The eigenvalues of the `finite` part. `again` computes them in twice the working precision, where that is possible. */
function checkedEigenvalues(
  finite: Pencil,
  discrete: boolean,
  again: () => Complex[] | undefined,
): Pick<Poles, 'finite' | 'warnings'> {
  if (finite.A.rows <= CHEAP_TWOFOLD_STATES) return { finite: again() ?? eigenvalues(finite), warnings: [] };
  const form = triangularForm(finite);
  const classes = classifyEigenvalues(form, { discrete, original: finite.A });
  const reach = reachOfPoles(
    form,
    form.eigenvalues.filter((_, k) => classes[k] !== 'marginal'),
    discrete,
  );
  const accurate = reach > DOUBTFUL ? again() : undefined;
  const message = `Rounding may have moved a pole by ${reach.toExponential(1)} of its distance from the stability boundary.`;
  return {
    finite: accurate ?? form.eigenvalues,
    warnings: warnIf(!accurate && reach > USELESS, 'ILL_CONDITIONED', message),
  };
}

/**
 * The poles near given points, in a band or in a region, each as often as it occurs.
 *
 * Method: for a sparse system of more than 2000 states, shift-and-invert Arnoldi with locking, at a few factorizations
 * for each dozen poles. It ends at 600 poles, with a warning. @throws SINGULAR_PENCIL, INVALID_ARGUMENT
 */
export function poles(system: System, options: RootSelection): SelectedRoots;
/**
 * The eigenvalues of the pencil sE - A. They are the poles of the transfer function if the realization is minimal.
 *
 * Method: balancing, a staircase that decides by ranks what is infinite, then QZ on the rest. Up to 60 states, and
 * up to 300 where rounding would show, that is done in twice the working precision. Cost: O(n^3).
 * @throws SINGULAR_PENCIL; TOO_LARGE for a sparse system of more than 2000 states.
 */
export function poles(system: System, options?: RankOptions): Poles;
export function poles(system: System, options: RankOptions | RootSelection = {}): SelectedRoots {
  if (isSelection(options)) return selectedRoots('poles', system, options, (rest) => poles(system, rest));
  return allPoles(system, options);
}

function allPoles(system: System, options: RankOptions): Poles {
  checkOptions('poles', options, ['rankTolerance']);
  const pencil = balancePencil(toDenseSystem(toStateSpace(system), 'Computing all poles'));
  const { A, E } = pencil;
  const form = E && regularStaircase(A, E, options);
  const count = form?.rows ?? A.rows;
  const { infiniteBlocks = [], rankDecisions = [] } = form ?? {};
  const { finite, warnings } = checkedEigenvalues(
    form ? { A: block(form.A, 0, count, 0, count), E: block(form.E, 0, count, 0, count) } : { A },
    isDiscrete(system),
    () => (A.rows <= TWOFOLD_STATES ? twofoldEigenvalues(pencil, { infiniteBlocks })?.finite : undefined),
  );
  return {
    finite: finite.sort((a, b) => a.re - b.re || a.im - b.im),
    infiniteCount: sum(infiniteBlocks) - infiniteBlocks.length,
    infiniteBlocks,
    ...rankEvidence(rankDecisions, warnings),
  };
}
