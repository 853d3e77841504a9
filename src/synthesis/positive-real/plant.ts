// A plant for positive-real design in balanced units and with E = diag(I, 0), and the removal of its algebraic part.
import { DsysError } from '../../../lib/errors.js';
import { addProduct, multiply, negate, scale, scaleBy, scaleColumns } from '../../linalg/arithmetic.js';
import {
  block,
  columnRange,
  hstack,
  range,
  rowRange,
  sum,
  transpose,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { solve } from '../../linalg/lu.js';
import { normBound, powerOfTwo } from '../../linalg/norms.js';
import type { Random } from '../../linalg/random.js';
import { withoutRounding } from '../../linalg/rounding.js';
import type { RankJudge } from '../../linalg/subspace.js';
import { singularValues } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { svdCoordinates } from '../../systems/minimal/svd-coordinates.js';
import { rankReferencesOf } from '../../systems/minimal/unobservable.js';
import { massMatrix, type Realization } from '../../systems/state-space/system.js';
import { normalizePencil, scalePorts } from '../../systems/transform/normalized.js';

/** E x' = A x + B1 w + B2 u, z = C1 x + D11 w + D12 u, y = C2 x + D21 w + D22 u, with E = diag(I, 0) of rank `order`. */
export type PartitionedPlant = Readonly<
  Record<'A' | 'B1' | 'B2' | 'C1' | 'C2' | 'D11' | 'D12' | 'D21' | 'D22', DenseMatrix>
> & { readonly order: number };

/** `plant` has the matrices left A right, rate left E right, and the transfer function diag(outputs) G(rate s) diag(inputs). */
export interface ScaledPlant {
  readonly plant: PartitionedPlant;
  readonly left: DenseMatrix;
  readonly right: DenseMatrix;
  readonly inputs: Float64Array;
  readonly outputs: Float64Array;
  readonly rate: number;
  /** The factor of each z over that of its w. It is the same for all, which keeps positive realness. */
  readonly gain: number;
}

/** The first `ports` inputs and outputs are w and z. */
export function partitioned({ A, B, C, D }: Realization, ports: number, order: number): PartitionedPlant {
  const [top, bottom] = [rowRange(D, 0, ports), rowRange(D, ports)];
  return {
    A,
    B1: columnRange(B, 0, ports),
    B2: columnRange(B, ports),
    C1: rowRange(C, 0, ports),
    C2: rowRange(C, ports),
    D11: columnRange(top, 0, ports),
    D12: columnRange(top, ports),
    D21: columnRange(bottom, 0, ports),
    D22: columnRange(bottom, ports),
    order,
  };
}

export function scaledPlant(given: Realization, ports: number, judge: RankJudge): ScaledPlant {
  const { system, states, ...units } = normalizePencil(given);
  const { steps } = rankReferencesOf(system, judge.rankTolerance);
  const { Q, Z, rankE, rankDecisions, system: raw } = svdCoordinates(system, steps);
  const clean = (M: DenseMatrix) => withoutRounding(M, steps.normA);
  const turned = { ...raw, A: clean(raw.A), B: clean(raw.B), C: clean(raw.C) };
  judge.record(...rankDecisions);
  const [normA, normE] = [powerOfTwo(steps.normA), powerOfTwo(steps.normE)];
  const masses = massMatrix(turned).data;
  const n = given.A.rows;
  const shares = Float64Array.from(range(0, n), (k) =>
    k < rankE ? Math.sqrt(normE / masses[k * (n + 1)]) : 1,
  );
  const equations = shares.map((share) => share / normA);

  const ratios = range(0, ports).map((k) => units.outputs[k] / normA / units.inputs[k]);
  const gain = 2 ** Math.round(sum(ratios.map(Math.log2)) / ports || 0);
  const inputs = units.inputs.map((unit, k) =>
    k < ports ? unit * powerOfTwo(Math.sqrt(ratios[k] / gain)) : unit,
  );
  const outputs = units.outputs.map((unit, k) => (k < ports ? gain * inputs[k] : unit / normA));
  const { B, C, D } = scalePorts(
    turned,
    outputs.map((unit, k) => unit / units.outputs[k]),
    inputs.map((unit, k) => unit / units.inputs[k]),
  );
  const matrices = {
    A: scaleBy(equations, turned.A, shares),
    B: scaleBy(equations, B),
    C: scaleColumns(C, shares),
    D,
  };
  return {
    plant: partitioned(matrices, ports, rankE),
    left: scaleBy(equations, transpose(Q), states.rows),
    right: scaleBy(states.cols, Z, shares),
    inputs,
    outputs,
    rate: normA / normE,
    gain,
  };
}

/** A controller from y to u of the scaled plant, as one of the given plant. */
export function controllerInGivenUnits(controller: Realization, scaled: ScaledPlant): Realization {
  const ports = scaled.plant.B1.cols;
  const { A, B, C, D } = scalePorts(
    controller,
    scaled.inputs.subarray(ports),
    scaled.outputs.subarray(ports),
  );
  return { A: scale(scaled.rate, A), B: scale(scaled.rate, B), C, D };
}

/** How many random gains compete to remove the impulses. */
const TRIALS = 8;
/** An algebraic block whose singular values are all above this, in balanced units, needs no gain. */
const WELL_POSED = 0.05;

/**
 * A static gain K for which u = K y leaves no impulses, and the algebraic block of A in that loop. D22 is ignored.
 * @throws INFEASIBLE if there is none.
 */
export function impulseRemovingGain(
  { A, B2, C2, order }: PartitionedPlant,
  judge: RankJudge,
  random: Random,
): { K: DenseMatrix; algebraic: DenseMatrix } {
  const [own, driven, measured] = [
    block(A, order, A.rows, order, A.rows),
    rowRange(B2, order),
    columnRange(C2, order),
  ];
  const reach = {
    'the controls do not reach': hstack(own, driven),
    'the measurements do not show': vstack(own, measured),
  };
  for (const [obstacle, M] of Object.entries(reach))
    if (
      judge.rank('the algebraic equations with the ports of the controller', singularValues(M), 1) < own.rows
    )
      throw new DsysError(
        'INFEASIBLE',
        `No controller makes the loop admissible: the plant has an impulsive mode that ${obstacle}.`,
      );
  const closed = (K: DenseMatrix) => {
    const algebraic = addProduct(own, 1, driven, multiply(K, measured));
    return { K, algebraic, least: singularValues(algebraic).at(-1) ?? 1 };
  };
  const open = closed(zeros(B2.cols, C2.rows));
  if (open.least > WELL_POSED) return open;
  const size = 1 / (normBound(driven) * normBound(measured) || 1);
  return range(0, TRIALS)
    .map(() => closed(scale(Math.min(size, 1 / WELL_POSED), random.matrix(B2.cols, C2.rows))))
    .reduce((best, next) => (next.least > best.least ? next : best), open);
}

/** The plant under u = K (y - D22 u) + v without its algebraic variables. It takes v and gives y - D22 u. */
export function eliminated(plant: PartitionedPlant, K: DenseMatrix): PartitionedPlant {
  const { A, B1, B2, C1, C2, D11, D12, D21, order: r } = plant;
  const [n, ports] = [A.rows, B1.cols];
  const none = zeros(C2.rows, B2.cols);
  const open = vstack(hstack(A, B1, B2), hstack(C1, D11, D12), hstack(C2, D21, none));
  const loop = addProduct(open, 1, vstack(B2, D12, none), multiply(K, hstack(C2, D21, none)));
  const keptRows = (M: DenseMatrix) => vstack(rowRange(M, 0, r), rowRange(M, n));
  const keptColumns = hstack(columnRange(loop, 0, r), columnRange(loop, n));
  const algebraic = negate(solve(block(loop, r, n, r, n), rowRange(keptColumns, r, n)));
  const S = addProduct(keptRows(keptColumns), 1, keptRows(columnRange(loop, r, n)), algebraic);
  const [top, bottom] = [rowRange(S, 0, r), rowRange(S, r)];
  const system = {
    A: columnRange(top, 0, r),
    B: columnRange(top, r),
    C: columnRange(bottom, 0, r),
    D: columnRange(bottom, r),
  };
  return partitioned(system, ports, r);
}
