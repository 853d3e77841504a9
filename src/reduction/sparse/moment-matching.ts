// Moment matching at given points, and partial realization, by rational block Arnoldi.
import { DsysError } from '../../../lib/errors.js';
import { checkType, invalidArgument } from '../../arguments/checks.js';
import { wachspressShifts } from '../../equations/low-rank/shifts.js';
import type { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { complex, formatComplex } from '../../linalg/complex.js';
import { columnRange, hstack, range, transpose, zeros } from '../../linalg/dense.js';
import { newDirections, unitColumns } from '../../linalg/gram-schmidt.js';
import { isList, readComplex } from '../../linalg/input.js';
import { maxAbs } from '../../linalg/norms.js';
import { svd } from '../../linalg/svd.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { toStateSpace } from '../../systems/any-system.js';
import { splitFor, type Operator } from '../../systems/operator/operator.js';
import type { MethodOptions } from '../options.js';
import type { Method, Reducer } from '../reducer.js';
import type { Bases } from '../square-root.js';
import { sparseProblem, type SparseProblem } from './problem.js';
import { projectOperator } from './projection.js';

const MAX_ORDER = 500;
const BREAKDOWN = 1e-12;

/** The option `points`, with the upper half of each pair. */
export function readPoints(points: MethodOptions['points']): Complex[] | undefined {
  if (points === undefined) return undefined;
  if (!isList(points) || points.length === 0)
    throw invalidArgument('points', 'a list of at least one number', points);
  const all = Array.from(points, (point, k) =>
    point === Infinity ? complex(Infinity) : readComplex(`points[${k}]`, point),
  );
  return all
    .map(({ re, im }) => complex(re, Math.abs(im)))
    .filter((point, k, upper) => upper.findIndex(({ re, im }) => re === point.re && im === point.im) === k);
}

function spreadPoints({ stable, spectrum: { smallest, largest } }: StableSplit, order: number): Complex[] {
  const blocks = Math.ceil(order / Math.max(stable.B.cols, stable.C.rows));
  const count = Math.min(blocks, Math.ceil(Math.log10(largest / smallest)) + 1);
  return wachspressShifts(smallest, largest, count).map((s) =>
    complex(stable.sampleTime === 0 ? s : (1 + s) / (1 - s)),
  );
}

/** One basis for each side, with the same number of columns, at most `order`. Each point gets an equal share. */
function krylovBases(
  operator: Operator,
  points: readonly Complex[],
  order: number,
  sides: boolean[],
): DenseMatrix[] {
  const solvers = points.map((point) => (point.re === Infinity ? undefined : operator.factor(point)));
  try {
    const bases = sides.map((transposed) => {
      const ports = transposed ? transpose(operator.C) : operator.B;
      const latest: (DenseMatrix | undefined)[] = points.map(() => undefined);
      let basis = zeros(operator.size, 0);
      for (let turn = 0; basis.cols < order && latest.some((block) => block?.cols !== 0); turn++) {
        const k = turn % points.length;
        const [point, block, solver] = [points[k], latest[k], solvers[k]];
        if (!solver && point.re < Infinity)
          throw new DsysError('POLE_AT_POINT', `points[${k}] = ${formatComplex(point)} is a pole.`);
        const side = !block ? ports : (solver ? operator.applyE : operator.applyA)(block, transposed);
        const image = solver
          ? solver.solve(splitFor(point, side), transposed)
          : operator.solveE(side, transposed);
        const added = newDirections(basis, image, (x) => operator.projectStates(x, transposed));
        latest[k] = columnRange(added, Math.max(0, added.cols - side.cols));
        basis = hstack(basis, added);
      }
      return basis;
    });
    return bases.map((basis) => columnRange(basis, 0, Math.min(order, ...bases.map(({ cols }) => cols))));
  } finally {
    for (const solver of solvers) solver?.dispose();
  }
}

/** Drops the directions in which W' E V is singular, as when two inputs have the same effect on the outputs. */
function withoutBreakdown(operator: Operator, { left, right }: Bases): Bases {
  const [W, image] = [unitColumns(left), operator.applyE(right)];
  const { U, values, V } = svd(transposeTimes(W, image));
  const rank = values.filter((value) => value > BREAKDOWN * maxAbs(image)).length;
  if (rank === right.cols) return { left, right };
  return { left: multiply(W, columnRange(U, 0, rank)), right: multiply(right, columnRange(V, 0, rank)) };
}

function matching(problem: SparseProblem, given: Complex[] | undefined, twoSided: boolean): Reducer {
  const { common, stableStates, withSplit, candidate } = problem;
  const kept = common.unstableOrder;
  return {
    ...common,
    hankelSingularValues: null,
    orders: range(kept, kept + Math.min(stableStates, MAX_ORDER) + 1),
    build: (order) =>
      withSplit((split) => {
        const points = given ?? spreadPoints(split, order - kept);
        const [right, left = split.stable.congruent?.(right) ?? right] = krylovBases(
          split.stable,
          points,
          order - kept,
          twoSided ? [false, true] : [false],
        );
        const notes = [
          `Moments were matched at ${points.map((point) => formatComplex(point, 3)).join(', ')}.`,
        ];
        const reduced = projectOperator(split.stable, withoutBreakdown(split.stable, { left, right }));
        const size = reduced.A.rows + kept;
        const message = `The order is ${size}, not ${order}, because the Krylov spaces give no more.`;
        return candidate(reduced, {
          notes,
          warnings: size < order ? [{ code: 'ORDER_ADJUSTED', message }] : [],
        });
      }),
  };
}

function krylovMethod(name: string, fixedPoints?: Complex[]): Method {
  return {
    name,
    options: fixedPoints ? ['twoSided'] : ['points', 'twoSided'],
    prepare(system, options) {
      checkType('twoSided', options.twoSided, 'boolean');
      const points = fixedPoints ?? readPoints(options.points);
      return matching(sparseProblem(toStateSpace(system), options), points, options.twoSided ?? true);
    },
  };
}

export const momentMatching = krylovMethod('moments');
export const partialRealization = krylovMethod('partial-realization', [complex(Infinity)]);
