// The other balancings for large sparse models. Low-rank Gramians give a balanced model that matches the original to
// about eleven digits, and the dense method works on that: its Riccati equations are those of the original, projected
// on the dominant subspaces. Singular Lur'e equations, discrete time and unstable poles then need no second treatment.
import { hasCode } from '../../../lib/errors.js';
import { addIdentity, scale } from '../../linalg/arithmetic.js';
import { once } from '../../linalg/once.js';
import type { System } from '../../systems/any-system.js';
import { makeSystem, type StateSpace } from '../../systems/state-space/system.js';
import { referenceOrder } from '../dense/balanced-truncation.js';
import type { MethodOptions } from '../options.js';
import type { Candidate, Method, Reducer } from '../reducer.js';
import { truncationBound } from '../square-root.js';
import { lowRankProblem, type SparseProblem } from './problem.js';

/** Relative to the largest Hankel value: the errors that a result may have, and what the stand-in may lack. */
const [SMALLEST_ERROR, UNSEEN_DEFECT] = [1e-8, 1e-9];

/** A model on the edge of passivity or contractivity has neighbours beyond it. This brings one back from `slack` away. */
function movedInside(model: StateSpace, slack: number, property: 'passive' | 'contractive'): StateSpace {
  const { C, D } = model;
  if (property === 'passive') return makeSystem({ ...model, D: addIdentity(D, slack) }, model);
  return makeSystem({ ...model, C: scale(1 / (1 + slack), C), D: scale(1 / (1 + slack), D) }, model);
}

function onStandIn(
  problem: SparseProblem,
  dense: Method,
  options: MethodOptions,
): Reducer<System> | undefined {
  const standIn = problem.standIn();
  const { values, defect } = standIn;
  const order = referenceOrder(standIn, Math.max(SMALLEST_ERROR * (values[0] ?? 0), 100 * defect));
  const small = problem.candidate(standIn.truncate(order));
  const distance = truncationBound(values, order) + defect + UNSEEN_DEFECT * (values[0] ?? 0);
  const notes = [...standIn.notes, `The method worked on a balanced model of order ${small.order}.`];

  let moved = 0;
  function prepared() {
    try {
      return dense.prepare(small.model, options);
    } catch (error) {
      if (!hasCode(error, 'NOT_PASSIVE', 'NOT_CONTRACTIVE') || small.model.inputs === 0) throw error;
      const property = error.code === 'NOT_PASSIVE' ? 'passive' : 'contractive';
      if (property === 'passive' && small.model.inputs !== small.model.outputs) throw error;
      moved = distance;
      notes.push(`That was changed by ${moved.toExponential(1)}, its own error, to make it ${property}.`);
      return dense.prepare(movedInside(small.model, moved, property), options);
    }
  }
  const inner = prepared();
  if (!inner) return undefined;

  const measuredDistance = once(() => small.measureError());
  const { bound, buildToTolerance } = inner;
  function widened(candidate: Candidate<System>): Candidate<System> {
    const { errorBound, measureError, estimateError = measureError } = candidate;
    return {
      ...candidate,
      errorBound: typeof errorBound === 'number' ? errorBound + distance + moved : null,
      measureError: () => measureError() + measuredDistance() + moved,
      estimateError: () => estimateError() + distance + moved,
      notes: [...notes, ...(candidate.notes ?? [])],
    };
  }
  return {
    ...inner,
    ...(bound && { bound: (size: number) => bound(size) + distance + moved }),
    ...(buildToTolerance && {
      buildToTolerance: (tolerance: number) => widened(buildToTolerance(tolerance - distance - moved)),
    }),
    boundKind: 'estimated',
    build: (size) => widened(inner.build(size)),
    warnings: [...(problem.common.warnings ?? []), ...(inner.warnings ?? [])],
  };
}

/** The entry that goes before `dense` in the table of methods, and takes the large sparse models. */
export function lowRankForm(dense: Method): Method {
  return {
    name: dense.name,
    options: [...dense.options, 'lowRank', 'maxIterations'],
    prepare(system, options) {
      const problem = lowRankProblem(system, options, this.options);
      return problem && onStandIn(problem, dense, options);
    },
  };
}
