import type { ComplexMatrix, DenseMatrix } from './matrix-types.js';
import { withAddon } from './native.js';

export interface SparseAnalysisArguments {
  columnStarts: Int32Array;
  rowIndices: Int32Array;
  /** Whether every matrix to be factored equals its plain transpose. MUMPS then computes LDL'. */
  symmetric?: boolean;
  /** By default MUMPS, unless the factors stay very sparse: then KLU, or if symmetric an LDL' without pivoting. */
  backend?: 'klu' | 'mumps';
}

export interface SparseFactors<Columns> {
  readonly method: 'klu' | 'ldl' | 'mumps-lu' | 'mumps-ldl';
  /** Known for a real LDL' factorization. */
  readonly negativeEigenvalues: number | undefined;
  /** About how many solves with one column take as long as the factorization did. */
  readonly cost: number;
  /** Solves with the matrix or its plain transpose. */
  solve(b: Columns, transposed?: boolean): Columns;
  /** Frees the native memory now; the garbage collector does not know its size. */
  dispose(): void;
}

/** Factors any number of matrices with one pattern. Each returns `undefined` for a singular matrix. */
export interface SparseAnalysis {
  factorReal(values: Float64Array): SparseFactors<DenseMatrix> | undefined;
  /** `values` holds real and imaginary parts in turn. */
  factorComplex(values: Float64Array): SparseFactors<ComplexMatrix> | undefined;
  /**
   * C K^-1 B, refined, for each K that a column of `coefficients` makes of the columns of `terms`. `corrections` has the
   * last and the largest correction at each point, or -1 where K is singular or the value overflows.
   */
  sweep(args: { terms: DenseMatrix; coefficients: ComplexMatrix; b: DenseMatrix; c: DenseMatrix }): {
    values: ComplexMatrix;
    corrections: DenseMatrix;
  };
  /** Frees the analysis and all its factors. */
  dispose(): void;
}

/** The symbolic analysis of a square pattern in compressed columns, by KLU or MUMPS. */
export function analyzeSparse(args: SparseAnalysisArguments): SparseAnalysis {
  const backend = args.backend && { klu: 'K', mumps: 'M' }[args.backend];
  const solver = withAddon((addon) => new addon.SparseSolver({ ...args, backend }));

  function factor<Columns>(values: Float64Array, complex: boolean): SparseFactors<Columns> | undefined {
    const { handle, method, negativeEigenvalues, cost } = withAddon(() =>
      solver.factor({ values, complex }),
    ) as {
      handle: number;
      method: SparseFactors<Columns>['method'];
      negativeEigenvalues: number;
      cost: number;
    };
    if (handle === 0) return undefined;
    return {
      method,
      cost,
      negativeEigenvalues: negativeEigenvalues < 0 ? undefined : negativeEigenvalues,
      solve: (b, transposed) =>
        (withAddon(() => solver.solve({ handle, b, transposed })) as { x: Columns }).x,
      dispose: () => void solver.release({ handle }),
    };
  }

  return {
    factorReal: (values) => factor(values, false),
    factorComplex: (values) => factor(values, true),
    sweep: (data) => withAddon(() => solver.sweep(data)) as ReturnType<SparseAnalysis['sweep']>,
    dispose: () => void solver.dispose({}),
  };
}
