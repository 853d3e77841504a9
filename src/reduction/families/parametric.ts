// Reduced models for a range of parameters, from balanced truncations at a few of them (Benner, Gugercin and Willcox,
// "A survey of projection-based model reduction methods for parametric dynamical systems").
import { DsysError, warnIf, type Warning } from '../../../lib/errors.js';
import { gramianFactors } from '../../analysis/energy/gramian-factors.js';
import { linfNorm } from '../../analysis/energy/norms.js';
import { polesAndUnstableOrder } from '../../analysis/structure/decomposition.js';
import { spectralProjectors } from '../../analysis/structure/splits.js';
import { checkChoice, checkCount, checkOptions, invalidArgument } from '../../arguments/checks.js';
import {
  add,
  multiply,
  scale,
  scaleColumns,
  subtract,
  timesTranspose,
  transposeTimes,
} from '../../linalg/arithmetic.js';
import { weightedSum } from '../../linalg/combination.js';
import { columnRange, hstack, range, zeros } from '../../linalg/dense.js';
import { readVector } from '../../linalg/input.js';
import { solveRight } from '../../linalg/lu.js';
import { qr } from '../../linalg/qr.js';
import type { RankOptions } from '../../linalg/rank.js';
import { svd } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { pencilScaling } from '../../pencil/balance.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { differenceOfParts, sumOfParts } from '../../systems/connect/assemble.js';
import { finiteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { realizePolynomialPart } from '../../systems/minimal/polynomial-realization.js';
import {
  makeSystem,
  massMatrix,
  toDenseSystem,
  type DenseSystem,
  type Realization,
} from '../../systems/state-space/system.js';
import { scaleRealization } from '../../systems/transform/balance.js';
import { project, squareRoot, truncationBound, type Bases } from '../balancing/square-root.js';
import { parameterWeights } from './parameter-weights.js';

export type Parameter = number | ArrayLike<number>;

export interface ParametricSample {
  readonly parameter: Parameter;
  readonly system: System;
}

export interface ParametricOptions extends RankOptions {
  /** The order of each local model. */
  readonly order: number;
  /**
   * What is interpolated: the local `'matrices'` in common coordinates (the default), the local `'transfer'` functions,
   * or the local `'subspaces'`; or `'global'` for one pair of bases that holds all local ones.
   */
  readonly interpolation?: 'matrices' | 'transfer' | 'subspaces' | 'global' | undefined;
}

export interface ParametricInstance {
  readonly model: DenseSystem;
  readonly order: number;
  readonly stable: boolean;
  /** The H-infinity error against the full model, if that was given. */
  readonly measuredError: number | null;
  readonly warnings: Warning[];
}

export interface ParametricModel {
  /** The bound of balanced truncation at each sample. Between samples there is none. */
  readonly sampleErrorBounds: number[];
  readonly warnings: Warning[];
  /** `system` is the full model there. `'subspaces'` and `'global'` project it; without it, the interpolated matrices. */
  at(parameter: Parameter, system?: System): ParametricInstance;
}

interface Local {
  readonly full: DenseSystem;
  /** Orthonormal. */
  readonly bases: Bases;
  readonly reduced: Realization;
  readonly polynomial: DenseMatrix[];
}

const readParameter = (name: string, value: Parameter) =>
  readVector(name, typeof value === 'number' ? [value] : value);
const blend = (weights: Float64Array, terms: readonly DenseMatrix[]) => weightedSum([...weights], terms);
const strictlyProper = (system: Realization): Realization => ({ ...system, D: scale(0, system.D) });

function blendRealizations(weights: Float64Array, parts: readonly Realization[]): Realization {
  const mixed = (pick: (part: Realization) => DenseMatrix) => blend(weights, parts.map(pick));
  const [A, B, C, D] = (['A', 'B', 'C', 'D'] as const).map((key) => mixed((part) => part[key]));
  return { A, B, C, D, E: parts.some((part) => part.E) ? mixed(massMatrix) : undefined };
}

/** Along the geodesics of the Grassmann manifold that start at the subspace with the largest weight. */
function blendSubspaces(weights: Float64Array, subspaces: readonly DenseMatrix[]): DenseMatrix {
  const origin = subspaces[weights.indexOf(Math.max(...weights))];
  const tangents = subspaces.map((basis) => {
    const { U, values, V } = svd(subtract(solveRight(basis, transposeTimes(origin, basis)), origin));
    return timesTranspose(scaleColumns(U, values.map(Math.atan)), V);
  });
  const { U, values, V } = svd(blend(weights, tangents));
  return add(scaleColumns(multiply(origin, V), values.map(Math.cos)), scaleColumns(U, values.map(Math.sin)));
}

/** The leading directions of all local bases, as many on the left as on the right. */
function commonBases(locals: readonly Local[]): Bases {
  const sides = (['left', 'right'] as const).map((side) =>
    svd(hstack(...locals.map(({ bases }) => bases[side]))),
  );
  const rank = Math.min(...sides.map(({ values }) => values.filter((value) => value > 1e-8).length));
  return { left: columnRange(sides[0].U, 0, rank), right: columnRange(sides[1].U, 0, rank) };
}

function inCoordinatesOf(common: DenseMatrix, { bases, reduced: { A, B, C, D } }: Local): Realization {
  const T = transposeTimes(columnRange(common, 0, A.rows), bases.right);
  return { A: solveRight(multiply(T, A), T), B: multiply(T, B), C: solveRight(C, T), D };
}

/** Bases from other parameters reach into the infinite subspaces of this model, so they are projected first. */
function projectFinite(full: DenseSystem, { left, right }: Bases, options: RankOptions): Realization {
  if (!full.E) return project(strictlyProper(full), { left, right });
  const projectors = spectralProjectors(full, options);
  return project(strictlyProper(full), {
    left: transposeTimes(projectors.left, left),
    right: multiply(projectors.right, right),
  });
}

/**
 * A reduced model that depends on parameters, from stable models of any index at a few parameter values. All but
 * `'global'` reproduce the local models at the samples. Only `'transfer'` is sure to be stable in between.
 *
 * Cost: a balanced truncation for each sample. Then `at` is cheap for `'matrices'` and `'transfer'`.
 * @throws UNSTABLE, SIZE_MISMATCH, TOO_LARGE; SINGULAR_MATRIX if two local subspaces have nothing in common.
 */
export function parametricReduction(
  samples: readonly ParametricSample[],
  options: ParametricOptions,
): ParametricModel {
  checkOptions('parametricReduction', options, ['order', 'interpolation', 'rankTolerance']);
  const { order: wanted, interpolation = 'matrices', ...ranks } = options;
  checkCount('order', wanted ?? null, 1);
  checkChoice('interpolation', interpolation, ['matrices', 'transfer', 'subspaces', 'global']);
  if (!Array.isArray(samples) || samples.length === 0)
    throw invalidArgument('samples', 'a list of { parameter, system }', samples);
  const points = samples.map((sample: ParametricSample, k) =>
    readParameter(`samples[${k}].parameter`, sample?.parameter),
  );
  const models = samples.map(({ system }: ParametricSample) =>
    toDenseSystem(toStateSpace(system), 'parametricReduction'),
  );
  function requireAlike(name: string, point: Float64Array, full = models[0]): void {
    const shape = ({ states, inputs, outputs, sampleTime }: DenseSystem, { length }: Float64Array) =>
      `${length} parameters, ${interpolation === 'transfer' ? '' : `${states} states, `}${inputs} inputs, ${outputs} outputs and the sample time ${sampleTime}`;
    if (shape(full, point) !== shape(models[0], points[0]))
      throw new DsysError(
        'SIZE_MISMATCH',
        `${name} has ${shape(full, point)}, but samples[0] has ${shape(models[0], points[0])}.`,
      );
  }
  models.forEach((full, k) => requireAlike(`samples[${k}]`, points[k], full));
  // Bases are compared by angles, which mean something only in units that even out the states: the same for all.
  const withE = (full: DenseSystem) => (models.some(({ E }) => E) ? { ...full, E: massMatrix(full) } : full);
  const scaling = interpolation === 'transfer' ? undefined : pencilScaling(withE(models[0]));
  const inCommonUnits = (full: DenseSystem) =>
    scaling ? makeSystem(scaleRealization(withE(full), scaling), full) : full;
  const fulls = models.map(inCommonUnits);
  const weights = parameterWeights(points);

  const gramians = fulls.map((full) => gramianFactors(full, ranks));
  const balancings = gramians.map(({ proper }, k) => squareRoot(proper, fulls[k].E));
  const order =
    balancings[0].orders.findLast(
      (count) => count <= wanted && balancings.every(({ orders }) => orders.includes(count)),
    ) ?? 0;
  const warnings = gramians.flatMap((result) => result.warnings);
  const adjusted = `The order is ${order}, not ${wanted}, which some sample does not allow.`;
  warnings.push(...warnIf(order !== wanted, 'ORDER_ADJUSTED', adjusted));
  const locals = fulls.map((full, k): Local => {
    const { left, right } = balancings[k].bases(order);
    const bases = { left: qr(left).basis(), right: qr(right).basis() };
    return {
      full,
      bases,
      reduced: project(strictlyProper(full), bases),
      polynomial: finiteInfiniteParts(full, ranks).polynomial,
    };
  });
  const common = interpolation === 'transfer' ? undefined : commonBases(locals);
  const aligned =
    common && interpolation === 'matrices'
      ? locals.map((local) => inCoordinatesOf(common.right, local))
      : undefined;

  function interpolated(
    shares: Float64Array,
    given: DenseSystem | undefined,
  ): { finite: Realization; polynomial: DenseMatrix[] } {
    const degree = Math.max(...locals.map(({ polynomial }) => polynomial.length));
    const none = zeros(fulls[0].outputs, fulls[0].inputs);
    const polynomial = range(0, degree).map((k) =>
      blend(
        shares,
        locals.map((local) => local.polynomial[k] ?? none),
      ),
    );
    if (aligned) return { finite: blendRealizations(shares, aligned), polynomial };
    if (!common) {
      const [first, ...rest] = locals.flatMap(({ reduced }, k) =>
        Math.abs(shares[k]) > 1e-13 ? { ...reduced, C: scale(shares[k], reduced.C) } : [],
      );
      return { finite: sumOfParts(first, ...rest), polynomial };
    }
    const full = given ?? makeSystem(blendRealizations(shares, fulls), fulls[0]);
    const side = (name: keyof Bases) =>
      blendSubspaces(
        shares,
        locals.map(({ bases }) => bases[name]),
      );
    const bases = interpolation === 'global' ? common : { left: side('left'), right: side('right') };
    return {
      finite: projectFinite(full, bases, ranks),
      polynomial: finiteInfiniteParts(full, ranks).polynomial,
    };
  }

  return {
    sampleErrorBounds: balancings.map(({ values }) => truncationBound(values, order)),
    warnings,
    at(parameter, system) {
      const point = readParameter('parameter', parameter);
      const given = system && toDenseSystem(toStateSpace(system), 'parametricReduction');
      requireAlike('The model asked for', point, given);
      const { finite, polynomial } = interpolated(weights.at(point), given && inCommonUnits(given));
      const model = makeSystem(sumOfParts(finite, realizePolynomialPart(polynomial, ranks)), fulls[0]);
      const stable = polesAndUnstableOrder(finite, model.sampleTime).unstableOrder === 0;
      const lost = 'The interpolated model is not stable. Add a sample near this parameter.';
      const outside = 'The parameter lies outside the range of the samples.';
      const notices = [
        ...warnIf(!stable, 'STABILITY_LOST', lost),
        ...warnIf(weights.isOutside(point), 'EXTRAPOLATED', outside),
      ];
      const measuredError = given
        ? linfNorm(makeSystem(differenceOfParts(given, model), model), ranks).norm
        : null;
      return { model, order: finite.A.rows, stable, measuredError, warnings: notices };
    },
  };
}
