// Disturbance decoupling and exact model matching: both keep the state in a subspace that the output does not see.
import { DsysError } from '../../lib/errors.js';
import { admissibility } from '../analysis/structure/admissibility.js';
import { minimalRealization, toStandardStateSpace } from '../analysis/structure/realization.js';
import { checkType } from '../arguments/checks.js';
import {
  addProduct,
  multiply,
  negate,
  reciprocals,
  scaleColumns,
  timesTranspose,
  transposeTimes,
} from '../linalg/arithmetic.js';
import { columnRange, hstack, identity, vstack, zeros } from '../linalg/dense.js';
import type { MatrixInput } from '../linalg/input.js';
import { maxAbs } from '../linalg/norms.js';
import type { RankOptions } from '../linalg/rank.js';
import type { DenseMatrix } from '../linalg/types.js';
import type { PolynomialJudge } from '../polynomial/judge.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { sumOfParts } from '../systems/connect/assemble.js';
import {
  makeSystem,
  massMatrix,
  toDenseSystem,
  type DenseSystem,
  type Realization,
} from '../systems/state-space/system.js';
import { leastCover, type Unsolvable } from './cover.js';
import { Geometry, unitColumns } from './geometry.js';
import { checked, judgeFor, readColumns, type Checked } from './system.js';

export interface DecouplingOptions extends RankOptions {
  /** The disturbance is measured, so u = F x + G d may use it. */
  readonly feedforward?: boolean;
}

export interface DisturbanceDecoupling extends Checked {
  readonly solvable: true;
  readonly F: DenseMatrix;
  /** Zero without `feedforward`. */
  readonly G: DenseMatrix;
  /** V*: orthonormal columns that span the states from which the output can be kept zero. */
  readonly subspace: DenseMatrix;
  /** Whether A + B F is stable. F is not chosen for that. */
  readonly stable: boolean;
}

export interface ModelMatchOptions extends RankOptions {
  readonly strictlyProper?: boolean;
}

export interface ModelMatch extends Checked {
  readonly solvable: true;
  /** K with plant K = model. */
  readonly compensator: DenseSystem;
  readonly stable: boolean;
}

/** The system with y = 0 as further equations. */
function outputNulling(system: Realization, drive: DenseMatrix, judge: PolynomialJudge): Geometry {
  const { A, B, C, D } = system;
  const E = vstack(massMatrix(system), zeros(C.rows, C.cols));
  return new Geometry({ E, A: vstack(A, C), B: vstack(B, D), C: zeros(0, C.cols) }, judge, drive);
}

/**
 * A feedback u = F x + G d that hides the disturbance d in E x' = A x + B u + `disturbance` d from the output.
 *
 * Method: the largest subspace V* on which the output can be kept zero has to hold the disturbance, with the help of B
 * if there is feedforward. Cost: O(n^3).
 * @throws UNSUPPORTED for a singular E; SIZE_MISMATCH.
 */
export function decoupleDisturbance(
  system: System,
  disturbance: MatrixInput,
  options: DecouplingOptions = {},
): DisturbanceDecoupling | (Unsolvable & Pick<DisturbanceDecoupling, 'subspace'>) {
  const judge = judgeFor('decoupleDisturbance', options, ['feedforward']);
  checkType('feedforward', options.feedforward, 'boolean');
  const given = toDenseSystem(toStateSpace(system), 'decoupleDisturbance');
  const { states, inputs, outputs, sampleTime } = given;
  const columns = readColumns('disturbance', disturbance, states, `there are ${states} states`);
  const drive = vstack(columns, zeros(outputs, columns.cols));
  const geometry = outputNulling(given, drive, judge);
  if (judge.subspaces('E', geometry.E, 1).rank < states)
    throw new DsysError(
      'UNSUPPORTED',
      'decoupleDisturbance needs an invertible E. Add the disturbances to the inputs and use toStandardStateSpace first.',
    );
  const V = geometry.largestInvariant(identity(states));
  const [subspace, target, EV] = [
    geometry.givenBasis(V),
    geometry.inEquations(drive),
    multiply(geometry.E, V),
  ];
  const isHidden = (...room: DenseMatrix[]) =>
    geometry.holds('the disturbance', geometry.span('E V*', hstack(...room)), unitColumns(target));
  const withHelp = isHidden(EV, geometry.B);
  if (!(options.feedforward ? withHelp : isHidden(EV))) {
    const reason = `the disturbance reaches the output before ${withHelp ? 'a feedback can act; feedforward would do' : 'the input can'}`;
    return { solvable: false, reason, subspace, ...judge.evidence() };
  }
  const [dynamics, entry] = [geometry.dynamicsOn(V), geometry.expand(V, target)];
  const F = scaleColumns(negate(timesTranspose(dynamics.U, V)), reciprocals(geometry.cols));
  return {
    solvable: true,
    F,
    G: options.feedforward ? negate(entry.U) : zeros(inputs, columns.cols),
    subspace,
    stable: admissibility({ A: addProduct(given.A, 1, given.B, F), E: given.E, sampleTime }).stable,
    ...checked('The decoupling', Math.max(dynamics.residual, entry.residual), judge),
  };
}

/** [plant, model]. */
function sideBySide(plant: DenseSystem, model: DenseSystem): DenseSystem {
  if (plant.outputs !== model.outputs)
    throw new DsysError(
      'SIZE_MISMATCH',
      `The plant has ${plant.outputs} outputs, but the model has ${model.outputs}.`,
    );
  if (plant.sampleTime !== model.sampleTime)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `The plant has the sample time ${plant.sampleTime}, but the model has ${model.sampleTime}.`,
    );
  const widened = (part: Realization, before: number, after: number) => {
    const [B, D] = [part.B, part.D].map((M) => hstack(zeros(M.rows, before), M, zeros(M.rows, after)));
    return { ...part, B, D };
  };
  return makeSystem(sumOfParts(widened(plant, 0, model.inputs), widened(model, plant.inputs, 0)), {
    sampleTime: plant.sampleTime,
  });
}

/**
 * A proper compensator K of least order with plant K = model. It need not be stable.
 *
 * Method: in a minimal realization of [plant, model], K is the motion on a least cover of the model's inputs on which
 * the output is zero. Cost: O(n^3).
 * @throws IMPROPER if either system is; SIZE_MISMATCH; INVALID_ARGUMENT if the sample times differ.
 */
export function exactModelMatch(
  plant: System,
  model: System,
  options: ModelMatchOptions = {},
): ModelMatch | Unsolvable {
  const judge = judgeFor('exactModelMatch', options, ['strictlyProper']);
  const { strictlyProper, ...rankOptions } = options;
  checkType('strictlyProper', strictlyProper, 'boolean');
  const [P, M] = [plant, model].map((system) => toStandardStateSpace(system, rankOptions));
  const joint = minimalRealization(sideBySide(P.model, M.model), rankOptions);
  for (const step of [P, M, joint]) judge.adopt(step);
  const { A, B, C, D, sampleTime } = joint.model;
  const { inputs } = P.model;
  const [Bm, Dm] = [columnRange(B, inputs), columnRange(D, inputs)];
  const drive = vstack(Bm, Dm);
  const geometry = outputNulling(
    { A, B: columnRange(B, 0, inputs), C, D: columnRange(D, 0, inputs) },
    drive,
    judge,
  );
  const [all, target] = [identity(A.rows), geometry.inEquations(drive)];
  const V = !strictlyProper
    ? leastCover(geometry, all, target, 'plusInput')
    : maxAbs(Dm) === 0 && leastCover(geometry, all, geometry.inStates(Bm), 'contain');
  if (!V) {
    const reason = `the model reacts faster than the plant behind a ${strictlyProper ? 'strictly ' : ''}proper compensator, or leaves its range`;
    return { solvable: false, reason, ...judge.evidence() };
  }
  const [dynamics, entry] = [geometry.dynamicsOn(V), geometry.expand(V, target)];
  const ports = strictlyProper
    ? { B: transposeTimes(V, geometry.inStates(Bm)), D: zeros(inputs, Bm.cols) }
    : { B: entry.X, D: entry.U };
  const compensator = makeSystem({ A: dynamics.X, C: dynamics.U, ...ports }, { sampleTime });
  const { stable } = admissibility(compensator);
  return {
    solvable: true,
    compensator,
    stable,
    ...checked('The match', Math.max(dynamics.residual, entry.residual, joint.residual), judge),
  };
}
