// Low-rank ADI for several equations of one pencil at once, so that each factorization serves them all.
import type { OnProgress } from '../../arguments/progress.js';
import { columnRange, hstack } from '../../linalg/dense.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex } from '../../linalg/types.js';
import { factorNear, type Operator, type ShiftedSolver } from '../../systems/operator/operator.js';
import { estimateSpectrum, type SpectrumEstimate } from '../sparse-spectrum/ritz.js';
import { AdiIterate, type LowRankEquation } from './adi-iterate.js';
import { findsUnstable, hasStalled, isFull, isWorthReusing } from './adi-policies.js';
import { initialShifts, projectionShifts, type PlannedShift } from './shifts.js';

export interface IterationOptions {
  /** For the norm of the residual, over that of the constant term. */
  readonly tolerance?: number | undefined;
  readonly maxIterations?: number | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface AdiOptions extends IterationOptions {
  /** Used in turn, again and again, in place of the automatic ones. A complex one stands for its pair. */
  readonly shifts?: readonly Complex[] | undefined;
  /** End early if the residuals have hardly fallen: the caller has another way. */
  readonly givesUp?: boolean | undefined;
  readonly spectrum?: SpectrumEstimate | undefined;
  /** Is told of points near which an unstable eigenvalue seems to lie, and ends the run by returning true. */
  readonly onCandidate?: ((point: Complex) => boolean) | undefined;
}

export interface AdiResult {
  /** One for each equation. */
  readonly iterates: AdiIterate[];
  readonly outcome: 'converged' | 'exhausted' | 'diverged' | 'interrupted';
  /** The largest of the relative residuals. */
  readonly residual: number;
  readonly iterations: number;
  readonly factorizations: number;
}

export const DEFAULT_RESIDUAL = 1e-12;
/** Factors with a residual up to this still serve, if the iteration has reached its limit. */
export const USABLE_RESIDUAL = 1e-7;
export const DEFAULT_ADI_STEPS = 1000;
export const DIVERGED = 1e30;

function takeStep(operator: Operator, active: AdiIterate[], solver: ShiftedSolver, shift: Complex): void {
  if (operator.symmetric && shift.im === 0 && active.length > 1 && active.every(({ gain }) => !gain)) {
    const all = solver.solve(hstack(...active.map(({ residualFactor }) => residualFactor)));
    let start = 0;
    for (const iterate of active)
      iterate.advance(columnRange(all, start, (start += iterate.residualFactor.cols)), shift);
  } else for (const iterate of active) iterate.advance(iterate.solve(solver, shift), shift);
}

/** For a continuous-time operator. It reports how it ended and throws nothing for that. */
export function runAdi(
  operator: Operator,
  equations: readonly LowRankEquation[],
  options: AdiOptions = {},
): AdiResult {
  const {
    tolerance = DEFAULT_RESIDUAL,
    maxIterations = DEFAULT_ADI_STEPS,
    onProgress,
    onCandidate,
  } = options;
  const iterates = equations.map((equation) => new AdiIterate(operator, equation, tolerance));
  const active = () => iterates.filter(({ converged }) => !converged);
  const width = () => active().reduce((total, { residualFactor }) => total + residualFactor.cols, 0);
  const worst = () => iterates.reduce((a, b) => (b.residual > a.residual ? b : a));
  const run = { iterations: 0, factorizations: 0, lowest: 1 };
  let [batches, spectrum] = [0, options.spectrum];

  /** `undefined` if an unstable eigenvalue was found. */
  function nextShifts(): PlannedShift[] | undefined {
    if (options.shifts) return options.shifts.map((shift) => ({ shift, uses: 1 }));
    spectrum ??= estimateSpectrum(operator);
    if (run.iterations === 0) return initialShifts(spectrum, width(), tolerance);
    const columns = 40 + 6 * worst().residualFactor.cols;
    const ritz = worst().ritzValues(columns);
    if (onCandidate && findsUnstable(ritz, worst().residual, spectrum, run, onCandidate)) return undefined;
    return projectionShifts(ritz, spectrum, 6);
  }

  function ending(): AdiResult['outcome'] | undefined {
    if (active().length === 0) return 'converged';
    if (!(worst().residual < DIVERGED)) return 'diverged';
    // The first batch sweeps the whole spectrum, and may reach the poles that matter only at its end.
    const isStuck =
      isFull(active(), operator.size) || (options.givesUp && batches > 1 && hasStalled(iterates, run));
    return run.iterations >= maxIterations || isStuck ? 'exhausted' : undefined;
  }

  function useShift({ shift: wanted, uses }: PlannedShift): void {
    run.factorizations++;
    disposing(factorNear(operator, wanted), (solver) => {
      for (let used = 1, pays = true; (used <= uses || pays) && !ending(); used++) {
        const before = worst().residual;
        takeStep(operator, active(), solver, solver.shift);
        const { residual } = worst();
        run.iterations++;
        run.lowest = Math.min(run.lowest, residual);
        pays = !options.shifts && uses === 1 && isWorthReusing(solver, before / residual, width(), run);
        onProgress?.({
          stage: 'Computing low-rank factors',
          fraction: Math.min(1, Math.log(run.lowest) / Math.log(tolerance)),
        });
      }
    });
  }

  let outcome = ending();
  while (!outcome) {
    const planned = nextShifts();
    batches++;
    for (const next of planned ?? []) if (!ending()) useShift(next);
    outcome = planned ? ending() : 'interrupted';
  }
  const { iterations, factorizations } = run;
  return { iterates, outcome, residual: worst().residual, iterations, factorizations };
}
