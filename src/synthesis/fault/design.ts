// One residual generator of least order for one signature, in the balanced units of a `FaultModel`.
//
// All of it is done on the dual plant, where the detector is a right null vector of the decoupled channels.
import { DsysError } from '../../../lib/errors.js';
import type { PoleRequest } from '../../factorization/gains.js';
import { basisOf, combiner, nullSpaceOf } from '../../factorization/null-space/pencil.js';
import { outputRange } from '../../factorization/null-space/rational.js';
import { addProduct, multiply, scaleBy } from '../../linalg/arithmetic.js';
import { columnRange, hstack, identity, range, rowRange } from '../../linalg/dense.js';
import { solve } from '../../linalg/lu.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import type { Random } from '../../linalg/random.js';
import { decideRank, rankEvidence, type RankEvidence } from '../../linalg/rank.js';
import { joinEvidence } from '../../linalg/subspace.js';
import { deflation } from '../../pencil/hidden-modes.js';
import { reorderSchur, schurForm } from '../../pencil/schur.js';
import { classifyEigenvalues } from '../../pencil/stability-region.js';
import { productOfParts } from '../../systems/connect/assemble.js';
import {
  mismatch,
  sampled,
  sampledData,
  sampledProduct,
  type Sampled,
} from '../../systems/identity-checks.js';
import { realizationWithoutRounding } from '../../systems/minimal/minimal.js';
import { projected, rankReferencesOf, unobservableFinite } from '../../systems/minimal/unobservable.js';
import { massMatrix, transposeRealization, type Realization } from '../../systems/state-space/system.js';
import { standardForm } from '../../systems/transform/standard-form.js';
import { faultNames, withInputs, type FaultModel } from './model.js';

export interface Design extends RankEvidence {
  /** A row without E. */
  readonly detector: Realization;
  readonly response: Realization;
  readonly sensitivities: number[];
  readonly residual: number;
}

/** What all the designs for one model share. */
export interface DesignContext {
  readonly model: FaultModel;
  /** An irreducible realization of the model's plant. */
  readonly plant: Realization;
  /** The values of each column of the plant as it was given. */
  readonly columns: readonly Sampled[];
  readonly request: PoleRequest;
  readonly random: Random;
}

/** How many random combinations compete at one order; the one whose weakest fault is strongest wins. */
const CANDIDATES = 5;
/** A fault counts as seen if its effect is this many times what leaks through from the decoupled inputs. */
const CLEARANCE = 1e3;
const LEAST_LEAK = 1e-13;

export function sampledColumns({ plant, points }: FaultModel): Sampled[] {
  return range(0, plant.B.cols).map((input) => sampledData(withInputs(plant, [input]), points));
}

/**
 * Stable modes that only the detected faults excite need no place in the detector. `core` is the dual plant without
 * them, and `tail` leads from its [x; u] through those modes to the faults.
 */
function splitFaultModes({ plant, model }: DesignContext, decoupled: readonly number[]) {
  const dual = (inputs: readonly number[]) => transposeRealization(withInputs(plant, inputs));
  const [silent, heard] = [dual(decoupled), dual(model.faults)];
  const references = rankReferencesOf(silent, model.rankTolerance);
  const { basis, rankDecisions } = unobservableFinite(silent, references);
  const hidden = deflation(silent, basis, references.steps);
  const form = schurForm(
    projected(silent, columnRange(hidden.Q, 0, hidden.count), columnRange(hidden.Z, 0, hidden.count)),
  );
  const classes = classifyEigenvalues(form, { discrete: model.discrete, normA: references.steps.normA });
  const stable = reorderSchur(
    form,
    classes.map((kind) => kind === 'stable'),
  );
  const span = multiply(columnRange(hidden.Z, 0, hidden.count), columnRange(stable.Z, 0, stable.count));
  const { Q, Z, count } = deflation(silent, span, references.steps);

  const whole = projected(heard, Q, Z);
  const [A, E] = [whole.A, massMatrix(whole)].map((M) => rowRange(M, 0, count));
  const own = { A: columnRange(A, 0, count), E: columnRange(E, 0, count), C: columnRange(whole.C, 0, count) };
  // A shift of the modes by the other states takes those states' derivatives out of their equations.
  const shift = solve(own.E, columnRange(E, count));
  const tail = {
    ...own,
    B: hstack(addProduct(columnRange(A, count), -1, own.A, shift), rowRange(whole.B, 0, count)),
    D: hstack(addProduct(columnRange(whole.C, count), -1, own.C, shift), whole.D),
  };
  const core = projected(silent, columnRange(Q, count), columnRange(Z, count));
  const { normA, normE } = references.steps;
  return {
    core: realizationWithoutRounding(core, normA, normE),
    tail,
    evidence: rankEvidence(rankDecisions),
  };
}

/** For each input of the plant, the cosine of the angle between its column and the detector, at the best point. */
function effects(detector: Realization, { model, columns }: DesignContext): number[] {
  const row = sampled(detector, model.points);
  const unit = { ...row, sizes: row.values.map(frobeniusNorm) };
  return columns.map((column) => mismatch(sampledProduct(unit, column)));
}

/**
 * The detector for a signature that is known to be achievable. Orders are tried from the lowest minimal index up,
 * with random combinations of the basis vectors of at most that order.
 */
export function designDetector(context: DesignContext, signature: readonly boolean[]): Design {
  const { model, request, random } = context;
  const { controls, disturbances, faults, rankTolerance } = model;
  const seen = faults.filter((_, place) => signature[place]);
  const decoupled = [...controls, ...disturbances, ...faults.filter((_, place) => !signature[place])];
  const { core, tail, evidence } = splitFaultModes(context, decoupled);
  const space = nullSpaceOf(core, identity(core.A.rows + core.B.cols), { rankTolerance });
  const combine = combiner(space);

  function candidate(count: number) {
    const vector = standardForm(basisOf(combine(range(0, count).map(random.normal)), request));
    const detector = transposeRealization(outputRange(vector, core.A.rows));
    const sizes = effects(detector, context);
    const leak = Math.max(0, ...decoupled.map((input) => sizes[input]));
    const weakest = Math.min(...seen.map((input) => sizes[input]));
    return { vector, detector, sizes, leak, weakest, threshold: CLEARANCE * Math.max(leak, LEAST_LEAK) };
  }

  let missed = seen;
  for (const order of new Set(space.indices)) {
    const count = space.indices.lastIndexOf(order) + 1;
    const [best] = range(0, count > 1 ? CANDIDATES : 1)
      .map(() => candidate(count))
      .sort((a, b) => b.weakest / b.threshold - a.weakest / a.threshold);
    missed = seen.filter((input) => best.sizes[input] <= best.threshold);
    if (missed.length > 0) continue;

    const { detector, sizes } = best;
    const pattern = Float64Array.from(signature, Number);
    const masked = { ...tail, C: scaleBy(pattern, tail.C), D: scaleBy(pattern, tail.D) };
    const response = transposeRealization(standardForm(productOfParts(masked, best.vector)));
    const direct = sampledProduct(
      sampled(detector, model.points),
      sampledData(withInputs(model.plant, faults), model.points),
    );
    const decision = decideRank(
      'the weakest effect of a fault',
      Float64Array.of(best.weakest),
      1,
      best.threshold,
    );
    return {
      detector,
      response,
      sensitivities: faults.map((input, place) => (signature[place] ? sizes[input] : 0)),
      residual: Math.max(best.leak, mismatch(sampled(response, model.points), direct)),
      ...joinEvidence(evidence, space, rankEvidence([decision])),
    };
  }
  throw new DsysError(
    'ILL_CONDITIONED',
    `No computed detector shows ${faultNames(
      model,
      missed.map((input) => faults.indexOf(input)),
    )} clearly above what leaks ` +
      'through from the decoupled inputs. Reduce the order of the plant first, or choose poles nearer to its own.',
  );
}
