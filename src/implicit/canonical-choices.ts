// The choices of the denominator D(s) that fix the canonical forms.
import { multiply, negate, reciprocals } from '../linalg/arithmetic.js';
import { columnRange, dense, identity, range, select, sum, zeros } from '../linalg/dense.js';
import { solve } from '../linalg/lu.js';
import { qr } from '../linalg/qr.js';
import { EPS } from '../linalg/types.js';
import { kroneckerParts } from '../pencil/kronecker-parts.js';
import { polynomialNullVectors } from '../pencil/null-vectors.js';
import { balancedMatrix, fromUnits, withoutNoise } from '../polynomial/balance.js';
import { polynomialNullspace, popovColumns } from '../polynomial/bases.js';
import type { PolynomialJudge } from '../polynomial/judge.js';
import {
  fromCoefficients,
  mapCoefficients,
  matrixProduct,
  submatrix,
  type PolynomialMatrix,
} from '../polynomial/matrix.js';
import { furtherPivots } from '../polynomial/popov.js';
import { joinColumns, shiftedColumns, unstacked } from '../polynomial/toeplitz.js';
import { systemEquations } from './behavior.js';
import { unitReference, type Geometry } from './geometry.js';
import type { ImplicitSystem } from './system.js';

/** For each column of the denominator: the length of its chain, and the power whose coefficient goes into E. */
export interface Choice {
  readonly denominator: PolynomialMatrix;
  readonly numerator?: PolynomialMatrix;
  readonly lengths: number[];
  readonly powers: number[];
}

export const pencilOf = ({ A, E }: Geometry): PolynomialMatrix => fromCoefficients([negate(A), E]);

/** D = B^+ (sE - A) X for a minimal basis X of the null vectors of N (sE - A). */
export function pseudoChoice(geometry: Geometry): Choice {
  const { judge, rate, inputs, inputUnits } = geometry;
  const n = geometry.A.cols;
  const { A, E } = geometry.restricted(identity(n));
  const parts = kroneckerParts(A, E, { ...unitReference(judge), right: identity(n) });
  judge.adopt(parts);
  const vectors = polynomialNullVectors(parts.right, parts.rightIndices);
  const X = joinColumns(
    n,
    vectors.map(({ data }) => unstacked(dense(data.length, 1, data), n)),
  );
  const D = withoutNoise(mapCoefficients(matrixProduct(pencilOf(geometry), X), inputs.solve), 100 * EPS);
  const lengths = parts.rightIndices.map((index) => index + 1);
  return {
    denominator: fromUnits(D, { rows: reciprocals(inputUnits), unit: rate }),
    lengths,
    powers: lengths,
  };
}

/**
 * Each column may be changed by those of its own length and by shifts of shorter ones. With the highest power on top,
 * it is cleared in the pivot rows of those shifts, and the columns of one length get their reduced echelon form.
 */
export function inputChoice(geometry: Geometry): Choice {
  const { judge } = geometry;
  const { denominator, lengths } = pseudoChoice(geometry);
  const { P, rows, unit } = balancedMatrix(denominator, judge);
  const columns = [...new Set(lengths)].flatMap((length) => {
    const counts = lengths.map((own) => Math.max(0, length - own + 1));
    const downward = range(0, length + 1).flatMap((k) =>
      range((length - k) * P.rows, (length - k + 1) * P.rows),
    );
    const shifts = select(shiftedColumns(P, counts, length + 1), downward);
    const basis = qr(shifts).basis();
    const shorter = sum(counts.slice(0, lengths.indexOf(length)));
    const pivots = furtherPivots(basis, furtherPivots(columnRange(basis, 0, shorter), [], judge), judge);
    const echelon = multiply(
      shifts,
      solve(select(shifts, pivots), columnRange(identity(pivots.length), shorter)),
    );
    return pivots.slice(shorter).map((pivot, j) => {
      const column = columnRange(echelon, j, j + 1);
      column.data.fill(0, 0, pivot);
      for (const place of pivots) column.data[place] = Number(place === pivot);
      const monic = rows[pivot % P.rows] * unit ** Math.floor(downward[pivot] / P.rows);
      return fromUnits(withoutNoise(unstacked(select(column, downward), P.rows), judge.rankTolerance), {
        rows,
        cols: Float64Array.of(1 / monic),
        unit,
      });
    });
  });
  return { denominator: joinColumns(P.rows, columns), lengths, powers: lengths };
}

/** The Popov form of [N; D]. A column whose pivot lies in N has a longer chain, since y needs its highest power. */
export function descriptorChoice(system: ImplicitSystem, judge: PolynomialJudge): Choice {
  const [n, m, p] = [system.A.cols, system.B.cols, system.C.rows];
  const options = { rankTolerance: judge.rankTolerance };
  const { T, units } = systemEquations({ ...system, D: zeros(p, m) });
  const { P, cols, unit } = balancedMatrix(T, judge, units);
  const nullspace = polynomialNullspace(P, options);
  const ports = [...range(n + m, n + m + p), ...range(n, n + m)];
  const rows = Float64Array.from(ports, (j) => 1 / cols[j]);
  judge.adopt(nullspace);
  const { basis, degrees, pivots } = popovColumns(submatrix(nullspace.basis, ports), 'polynomial', judge, {
    rows,
    unit,
  });
  const extra = pivots.map((row) => Number(row < p));
  const lengths = degrees.map((degree, j) => degree + extra[j]);
  const order = range(0, degrees.length).sort(
    (i, j) => lengths[i] - lengths[j] || extra[i] - extra[j] || pivots[i] - pivots[j],
  );
  return {
    numerator: submatrix(basis, range(0, p), order),
    denominator: submatrix(basis, range(p, p + m), order),
    lengths: order.map((j) => lengths[j]),
    powers: order.map((j) => degrees[j]),
  };
}
