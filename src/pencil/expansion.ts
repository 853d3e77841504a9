// The expansion at infinity (sE - A)^-1 = ... + F(-1) / s + F(0) + F(1) s + ... of a large sparse pencil. It holds
// all that there is to know about the infinite eigenvalues: Pl = E F(-1), Pr = F(-1) E, and Mk = C F(k) B.
//
// With Pryce's offsets c and d, diag(s^c) (sE - A) diag(s^-d) = J0 + J1 / s + J2 / s^2 + ... If J0 is invertible,
// which confirms the structure numerically, the coefficients follow by substitution from one factorization of J0.
// That matrix is E for an ODE, has the algebraic block for index 1, and is the saddle matrix for index 2 and 3.
import { apply, scaleBy, subtract } from '../linalg/arithmetic.js';
import { range, sum, zeros } from '../linalg/dense.js';
import { maxAbs, oneNorm } from '../linalg/norms.js';
import { withRefinement } from '../linalg/refinement.js';
import { findScaling, roundedFactors, type ScalingEffort } from '../linalg/scaling.js';
import { absoluteRowSums, combineSparse, filterEntries, isSymmetric } from '../linalg/sparse.js';
import { sparseCombination } from '../linalg/sparse-combination.js';
import type { DenseMatrix, SparseMatrix } from '../linalg/types.js';
import { mergeFloatingGroups } from './floating-groups.js';
import { structuralOffsets, type Offsets } from './offsets.js';
import { nearNullVector, scaleSparse } from './regularity.js';

export interface Expansion {
  /** The number of finite eigenvalues, where the method tells it. */
  readonly finiteCount: number | undefined;
  /** F(-1) b, F(0) b, and so on up to the last that can be nonzero; or the same with the transposes. */
  coefficients(b: DenseMatrix, transposed: boolean): DenseMatrix[];
  dispose(): void;
}

export interface StructuralExpansion extends Expansion {
  readonly finiteCount: number;
  readonly offsets: Offsets;
  /** The pencil that the offsets belong to: the given one, or that with its floating groups merged. */
  readonly pencil: { readonly A: SparseMatrix; readonly E: SparseMatrix };
}

/** An equilibrated matrix counts as singular if its least singular value is below this share of its norm. */
const SINGULAR = 2e-14;

/** Equilibrated and refined solves, or `undefined` for a matrix that is singular to working precision. */
function factorIfInvertible(matrix: SparseMatrix, effort: ScalingEffort) {
  const logs = findScaling(matrix.rows, matrix.cols, [{ matrix, weight: matrix.rows }], effort);
  const shared = isSymmetric(matrix) ? logs.rows.map((log, k) => (log + logs.cols[k]) / 2) : undefined;
  const [rows, cols] = [roundedFactors(shared ?? logs.rows), roundedFactors(shared ?? logs.cols)];
  const scaled = scaleSparse(matrix, { rows, cols });
  const analysis = sparseCombination([scaled]);
  const factors = analysis.factorReal([1]);
  if (!factors || !(nearNullVector(factors, matrix.rows).size > SINGULAR * oneNorm(scaled))) {
    analysis.dispose();
    return undefined;
  }
  const solve = withRefinement(
    factors.solve,
    (x, transposed) => apply(scaled, x, transposed),
    (transposed) => absoluteRowSums(scaled, transposed),
  );
  return {
    solve: (b: DenseMatrix, transposed: boolean) =>
      scaleBy(transposed ? rows : cols, solve(scaleBy(transposed ? cols : rows, b), transposed)),
    dispose: analysis.dispose,
  };
}

/** Row i of the result is that of `choose(keys[i])`, or zero. */
function pickRows(like: DenseMatrix, keys: Int32Array, choose: (key: number) => DenseMatrix | undefined) {
  const result = zeros(like.rows, like.cols);
  for (const key of new Set(keys)) {
    const source = choose(key)?.data;
    if (source)
      for (let start = 0; start < source.length; start += like.rows)
        for (let i = 0; i < like.rows; i++) if (keys[i] === key) result.data[start + i] = source[start + i];
  }
  return result;
}

const largest = (values: Int32Array) => values.reduce((a, b) => Math.max(a, b));

function expandByOffsets(A: SparseMatrix, E: SparseMatrix): StructuralExpansion | undefined {
  const offsets = structuralOffsets(A, E);
  if (!offsets) return undefined;
  const { rows, cols } = offsets;
  const top = Math.max(largest(rows), largest(cols));
  const terms = range(0, top + 1).map((t) =>
    combineSparse(
      1,
      filterEntries(E, (i, j) => cols[j] - rows[i] === t + 1),
      -1,
      filterEntries(A, (i, j) => cols[j] - rows[i] === t),
    ),
  );
  // Sweeps alone are slow to even out a saddle matrix whose blocks differ widely in size.
  const leading = factorIfInvertible(terms[0], 'quick') ?? factorIfInvertible(terms[0], 'thorough');
  if (!leading) return undefined;
  const { solve, dispose } = leading;
  const later = terms.slice(1);
  const sides = [offsets, { rows: cols.map((d) => top - d), cols: rows.map((c) => top - c) }].map((side) => ({
    ...side,
    first: largest(side.rows),
    last: -largest(side.cols.map((d) => -d)) - 1,
  }));

  function coefficients(b: DenseMatrix, transposed: boolean): DenseMatrix[] {
    const { rows, cols, first, last } = sides[Number(transposed)];
    if (first === last) return [solve(b, transposed)];
    // Level l holds the coefficient of s^(l - d) of each state, and equates that of s^(l - c) in each equation.
    const levels = new Map<number, DenseMatrix>();
    for (let level = first; level >= last; level--) {
      let side = pickRows(b, rows, (c) => (c === level ? b : undefined));
      later.forEach((term, t) => {
        const known = levels.get(level + t + 1);
        if (known) side = subtract(side, apply(term, known, transposed));
      });
      if (maxAbs(side) > 0) levels.set(level, solve(side, transposed));
    }
    return range(-1, first - last).map((power) => pickRows(b, cols, (d) => levels.get(power + d)));
  }
  return {
    finiteCount: sum(cols) - sum(rows),
    offsets,
    pencil: { A, E },
    coefficients,
    dispose,
  };
}

/** `undefined` if the sparsity pattern does not show the structure at infinity, or the pencil is singular. */
export function structuralExpansion(A: SparseMatrix, E: SparseMatrix): StructuralExpansion | undefined {
  const merged = mergeFloatingGroups(A, E);
  const inner = merged && expandByOffsets(merged.A, merged.E);
  if (!inner) return expandByOffsets(A, E);
  return {
    ...inner,
    coefficients: (b, transposed) =>
      inner.coefficients(merged.gather(b, transposed), transposed).map((x) => merged.spread(x, transposed)),
  };
}
