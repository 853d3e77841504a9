// The inequalities of Chen, "Non-descriptor dynamic output feedback ESPR controller design for continuous-time
// descriptor systems", Theorem 1, and the controller that a solution gives.
import type { LmiProblem, LmiTerm } from '../../equations/lmi/problem.js';
import {
  addIdentity,
  addProduct,
  multiply,
  negate,
  scaleBy,
  scaleColumns,
  subtract,
} from '../../linalg/arithmetic.js';
import {
  blockDiagonal,
  columnRange,
  hstack,
  identity,
  rowRange,
  transpose,
  vstack,
  zeros,
} from '../../linalg/dense.js';
import { solve, solveRight } from '../../linalg/lu.js';
import { svd } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { Realization } from '../../systems/state-space/system.js';
import type { PartitionedPlant } from './plant.js';

/** The paper's unknowns; P3 is stored transposed. */
export type EsprVariable = 'P1' | 'P3t' | 'Q1' | 'Q3' | 'Ak' | 'Bk' | 'Ck' | 'Dk';
export type EsprValues = Record<EsprVariable, DenseMatrix>;

/** Linear once the algebraic block Q4 of Q is fixed. For a plant with E = I, Q4 is empty. D22 is ignored. */
export function esprInequalities(plant: PartitionedPlant, Q4: DenseMatrix): LmiProblem<EsprVariable> {
  const { A, B1, B2, C1, C2, D11, D12, D21, order: r } = plant;
  const n = A.rows;
  const [dynamic, select] = [identity(n, r), identity(r, n)];
  const fixed = blockDiagonal(zeros(r, r), Q4);
  const measuredFixed = multiply(C2, fixed);

  /** M Q + N Ck^, where Q = [Q1 0; Q3 Q4] and Ck^ holds the part that Q4 adds. */
  const timesQ = (M: DenseMatrix, N: DenseMatrix): LmiTerm<EsprVariable>[] => [
    { left: columnRange(M, 0, r), variable: 'Q1', right: select },
    { left: columnRange(M, r), variable: 'Q3', right: select },
    { constant: multiply(M, fixed) },
    { left: N, variable: 'Ck', right: select },
    { left: N, variable: 'Dk', right: measuredFixed },
  ];
  /** [P1 P3'] M + Bk N. */
  const pTimes = (M: DenseMatrix, N: DenseMatrix): LmiTerm<EsprVariable>[] => [
    { variable: 'P1', right: rowRange(M, 0, r) },
    { variable: 'P3t', right: rowRange(M, r) },
    { variable: 'Bk', right: N },
  ];
  /** M + left Dk right. */
  const closed = (M: DenseMatrix, left: DenseMatrix, right: DenseMatrix): LmiTerm<EsprVariable>[] => [
    { constant: M },
    { left, variable: 'Dk', right },
  ];
  const place = (i: number, j: number, factor: number, terms: LmiTerm<EsprVariable>[]) =>
    terms.map((term) => ({ ...term, at: [i, j] as const, factor, plusTranspose: true }));

  const [dynamicA, dynamicC1, dynamicC2] = [A, C1, C2].map((M) => multiply(M, dynamic));
  return {
    variables: {
      P1: { symmetric: r },
      P3t: { rows: r, cols: n - r },
      Q1: { symmetric: r },
      Q3: { rows: n - r, cols: r },
      Ak: { rows: r, cols: r },
      Bk: { rows: r, cols: C2.rows },
      Ck: { rows: B2.cols, cols: r },
      Dk: { rows: B2.cols, cols: C2.rows },
    },
    constraints: [
      {
        sign: 'negative',
        sizes: [n, r, B1.cols],
        terms: [
          ...place(0, 0, 1, timesQ(A, B2)),
          ...place(0, 1, 1, closed(dynamicA, B2, dynamicC2)),
          ...place(0, 2, 1, closed(B1, B2, D21)),
          ...place(1, 0, 1, [
            { variable: 'Ak', right: select },
            ...pTimes(multiply(A, fixed), measuredFixed),
          ]),
          ...place(1, 1, 1, pTimes(dynamicA, dynamicC2)),
          ...place(1, 2, 1, pTimes(B1, D21)),
          ...place(2, 0, -1, timesQ(C1, D12)),
          ...place(2, 1, -1, closed(dynamicC1, D12, dynamicC2)),
          ...place(2, 2, -1, closed(D11, D12, D21)),
        ],
      },
      // The paper's (6) without its zero rows, and strict, which also makes I - P1 Q1 invertible.
      {
        sign: 'positive',
        sizes: [r, r],
        terms: [{ variable: 'Q1' }, { at: [1, 1], variable: 'P1' }, { at: [0, 1], constant: identity(r) }],
      },
    ],
  };
}

function evenFactors({ P1, Q1 }: EsprValues): { R1: DenseMatrix; S1: DenseMatrix } {
  const { U, values, V } = svd(addIdentity(negate(multiply(P1, Q1)), 1));
  const roots = values.map(Math.sqrt);
  return { R1: scaleColumns(U, roots), S1: scaleBy(roots, transpose(V)) };
}

/** The paper's (8). Any factors R1 S1 = I - P1 Q1 give the same transfer function. */
export function controllerFromLmi(
  { A, B2, C2 }: PartitionedPlant,
  values: EsprValues,
  { R1, S1 } = evenFactors(values),
): Realization {
  const { Ak, Bk, Ck, Dk } = values;
  const [Pt, Q] = [hstack(values.P1, values.P3t), vstack(values.Q1, values.Q3)];
  const [driven, measured] = [multiply(Pt, B2), multiply(C2, Q)];
  const C = solveRight(addProduct(Ck, -1, Dk, measured), S1);
  const core = solveRight(subtract(addProduct(Ak, -1, Bk, measured), multiply(Pt, A, Q)), S1);
  return {
    A: solve(R1, addProduct(core, -1, driven, C)),
    B: solve(R1, addProduct(Bk, -1, driven, Dk)),
    C,
    D: Dk,
  };
}
