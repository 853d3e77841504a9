// Moment matching at given points, and partial realization, by rational block Arnoldi.
import { withDefault } from '../../arguments/option-table.js';
import { wachspressShifts } from '../../equations/low-rank/shifts.js';
import type { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { blockArnoldi } from '../../linalg/arnoldi.js';
import { complex, formatComplex } from '../../linalg/complex.js';
import { columnRange, hstack, range, transpose, zeros } from '../../linalg/dense.js';
import { BREAKDOWN, unitColumns } from '../../linalg/gram-schmidt.js';
import { maxAbs } from '../../linalg/norms.js';
import { svd } from '../../linalg/svd.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { splitFor, type Operator } from '../../systems/operator/operator.js';
import type { Bases } from '../balancing/square-root.js';
import { MAX_KRYLOV_ORDER } from '../limits.js';
import { firstOrderMethod, type Reducer } from '../method.js';
import { pointsOption, twoSided } from '../options.js';
import type { Problem } from '../problem/problem.js';
import { projectOperator } from '../problem/projection.js';
import { poleAtPoint } from './taylor-basis.js';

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
      const sequences = points.map((point, k) => {
        const solver = solvers[k];
        if (!solver && point.re < Infinity) throw poleAtPoint(point);
        const solve = (b: DenseMatrix) =>
          solver ? solver.solve(splitFor(point, b), transposed) : operator.solveE(b, transposed);
        const next = (x: DenseMatrix) => solve((solver ? operator.applyE : operator.applyA)(x, transposed));
        return { start: solve(ports), next, width: ports.cols };
      });
      const project = (x: DenseMatrix) => operator.projectStates(x, transposed);
      return hstack(zeros(operator.size, 0), ...blockArnoldi(operator.size, sequences, order, project));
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

export const momentsNote = (points: readonly Complex[]): string =>
  `Moments were matched at ${points.map((point) => formatComplex(point, 3)).join(', ')}.`;

function matching(problem: Problem, given: Complex[] | undefined, twoSided: boolean): Reducer {
  return {
    values: null,
    orders: range(0, Math.min(problem.stableStates, MAX_KRYLOV_ORDER) + 1),
    build: (order) =>
      problem.withOperator((split) => {
        const { stable } = split;
        const points = given ?? spreadPoints(split, order);
        const [right, left = stable.congruent?.(right) ?? right] = krylovBases(
          stable,
          points,
          order,
          twoSided ? [false, true] : [false],
        );
        const part = { ...projectOperator(stable, withoutBreakdown(stable, { left, right })), D: problem.D };
        return { part, notes: [momentsNote(points)], shortfall: 'the Krylov spaces give no more' };
      }),
  };
}

export const momentMatching = firstOrderMethod({
  name: 'moments',
  options: { points: pointsOption('where to match moments', true), twoSided: withDefault(twoSided, true) },
  uses: 'operator',
  prepare: (problem, settings) => matching(problem, settings.points, settings.twoSided),
});

/** The moments at infinity are the Markov parameters. */
export const partialRealization = firstOrderMethod({
  name: 'partial-realization',
  options: { twoSided: withDefault(twoSided, true) },
  uses: 'operator',
  prepare: (problem, settings) => matching(problem, [complex(Infinity)], settings.twoSided),
});
