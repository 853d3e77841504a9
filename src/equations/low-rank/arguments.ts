// What the public low-rank solvers share: their arguments and their evidence.
import { DsysError, type Warning } from '../../../lib/errors.js';
import { checkCount, checkPositive, checkType, invalidArgument } from '../../arguments/checks.js';
import type { OnProgress } from '../../arguments/progress.js';
import { complex } from '../../linalg/complex.js';
import { readComplexList } from '../../linalg/input.js';
import type { Complex, DenseMatrix } from '../../linalg/types.js';
import { DEFAULT_ADI_STEPS, type IterationOptions } from './adi.js';
import type { FactoredSolution, Limits } from './solution.js';

export interface LowRankOptions extends IterationOptions {
  /**
   * For ADI and RADI, in place of the automatic ones: points of the left half-plane near the poles, used in turn. A
   * complex one stands for its conjugate too.
   */
  readonly shifts?: ArrayLike<Complex | number> | undefined;
}

export interface LowRankSolution {
  /** Z, with few columns, of the solution X = Z Z'. */
  readonly factor: DenseMatrix;
  /** The Frobenius norm of the left side over that of the constant term, computed anew from Z in balanced units. */
  readonly residual: number;
  readonly converged: boolean;
  readonly iterations: number;
  /** The residuals that the method saw on its way. */
  readonly history: number[];
  readonly warnings: Warning[];
}

export const iterationKeys = ['tolerance', 'maxIterations', 'onProgress'] as const;
const DEFAULT_TOLERANCE = 1e-10;
/** A true residual above this, and far above the tolerance, is worth a warning. */
const DOUBTFUL_RESIDUAL = 1e-6;

export function readLimits(options: IterationOptions): Limits {
  checkPositive('tolerance', options.tolerance);
  checkCount('maxIterations', options.maxIterations, 1);
  checkType('onProgress', options.onProgress, 'function');
  const { tolerance = DEFAULT_TOLERANCE, maxIterations = DEFAULT_ADI_STEPS, onProgress } = options;
  if (tolerance >= 1) throw invalidArgument('tolerance', 'below 1, since it is relative', tolerance);
  return limitsOf(tolerance, maxIterations, onProgress);
}

export function limitsOf(tolerance: number, maxIterations: number, onProgress?: OnProgress): Limits {
  const share = (residual: number) => Math.min(1, Math.max(0, Math.log(residual) / Math.log(tolerance)));
  return {
    tolerance,
    maxIterations,
    report: (residual) => onProgress?.({ stage: 'Computing low-rank factors', fraction: share(residual) }),
  };
}

/** The points at which ADI factors: the mirror images of the given shifts, with one for each pair. */
export function readShifts({ shifts }: LowRankOptions, isTaken: boolean): Complex[] | undefined {
  if (shifts === undefined) return undefined;
  if (!isTaken)
    throw new DsysError('INVALID_ARGUMENT', 'Only ADI and RADI take shifts, and only in continuous time.');
  const given = readComplexList('shifts', shifts);
  if (given.length === 0 || given.some(({ re }) => re >= 0))
    throw invalidArgument('shifts', 'at least one number, all with negative real parts', shifts);
  return given
    .filter(({ re, im }) => im >= 0 || !given.some((other) => other.re === re && other.im === -im))
    .map(({ re, im }) => complex(-re, Math.abs(im)));
}

/** `advice` says what to try if the method did not converge. */
export function withEvidence(
  { factor, converged, iterations, history }: FactoredSolution,
  residual: number,
  { tolerance, maxIterations }: Limits,
  advice: string,
): LowRankSolution {
  const figure = residual.toExponential(1);
  const warnings: Warning[] = [];
  if (!converged) {
    const remedy = iterations >= maxIterations ? 'Raise maxIterations or tolerance' : 'Raise tolerance';
    const message = `The iteration stopped after ${iterations} steps with a residual of ${figure}. ${remedy}, or ${advice}.`;
    warnings.push({ code: 'NOT_CONVERGED', message });
  } else if (!(residual <= Math.max(DOUBTFUL_RESIDUAL, 100 * tolerance)))
    warnings.push({
      code: 'ILL_CONDITIONED',
      message: `The iteration converged, but rounding leaves a residual of ${figure}.`,
    });
  return { factor, residual, converged, iterations, history: [...history], warnings };
}
