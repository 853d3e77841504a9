// Low-rank ADI for several equations of one pencil at once, so that each factorization serves them all.
import type { OnProgress } from '../../arguments/progress.js';
import { columnRange, hstack } from '../../linalg/dense.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex } from '../../linalg/types.js';
import { factorNear, type Operator, type ShiftedSolver } from '../../systems/operator/operator.js';
import { estimateSpectrum, isSafelyStable, type RitzValue, type Spectrum } from '../sparse-spectrum/ritz.js';
import { AdiIterate, type LowRankEquation } from './adi-iterate.js';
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
  readonly spectrum?: Spectrum | undefined;
  /** Is told of points near which an unstable eigenvalue seems to lie, and ends the run by returning true. */
  readonly onSuspect?: ((point: Complex) => boolean) | undefined;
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
/** Limits on one factor: beyond them the dense work that follows takes longer than it is worth, or 6 GB. */
const [MAX_COLUMNS, MAX_ENTRIES] = [4000, 7.5e8];
/** After so many steps, a residual above this level will not reach the tolerance within the limits. */
const STALLS = [
  [30, 0.5],
  [120, 0.03],
];
const DIVERGED = 1e30;
/** Growth of the residual by this factor makes any Ritz value in the right half-plane a suspect. */
const SUSPICIOUS_GROWTH = 1e3;

function takeStep(operator: Operator, active: AdiIterate[], solver: ShiftedSolver, shift: Complex): void {
  if (operator.symmetric && shift.im === 0 && active.length > 1 && active.every(({ gain }) => !gain)) {
    const all = solver.solve(hstack(...active.map(({ remainder }) => remainder)));
    let start = 0;
    for (const iterate of active)
      iterate.advance(columnRange(all, start, (start += iterate.remainder.cols)), shift);
  } else for (const iterate of active) iterate.advance(iterate.solve(solver, shift), shift);
}

/** For a continuous-time operator. It reports how it ended and throws nothing for that. */
export function runAdi(
  operator: Operator,
  equations: readonly LowRankEquation[],
  options: AdiOptions = {},
): AdiResult {
  const { tolerance = DEFAULT_RESIDUAL, maxIterations = DEFAULT_ADI_STEPS, onProgress, onSuspect } = options;
  const iterates = equations.map((equation) => new AdiIterate(operator, equation, tolerance));
  const active = () => iterates.filter(({ converged }) => !converged);
  const width = () => active().reduce((total, { remainder }) => total + remainder.cols, 0);
  const worst = () => iterates.reduce((a, b) => (b.residual > a.residual ? b : a));
  const isFull = () =>
    active().some(({ columns }) => columns > Math.min(MAX_COLUMNS, MAX_ENTRIES / operator.size));
  let [iterations, factorizations, batches, lowest] = [0, 0, 0, 1];
  let spectrum = options.spectrum;

  function findsUnstable(ritz: RitzValue[], { largest }: Spectrum): boolean {
    if (!onSuspect) return false;
    const hasGrown = worst().residual > SUSPICIOUS_GROWTH * lowest;
    if (hasGrown) lowest = worst().residual;
    const heaviest = Math.max(...ritz.map(({ weight }) => weight));
    return ritz
      .filter(({ value, weight }) => !isSafelyStable(value, largest) && weight > 1e-3 * heaviest)
      .some(({ value, residual }) => (hasGrown || residual() < 1e-3) && onSuspect(value));
  }

  /** `undefined` if an unstable eigenvalue was found. */
  function nextShifts(): PlannedShift[] | undefined {
    if (options.shifts) return options.shifts.map((shift) => ({ shift, uses: 1 }));
    spectrum ??= estimateSpectrum(operator);
    if (iterations === 0) return initialShifts(spectrum, width(), tolerance);
    const columns = 40 + 6 * worst().remainder.cols;
    const ritz = worst().ritzValues(columns);
    return findsUnstable(ritz, spectrum) ? undefined : projectionShifts(ritz, spectrum, 6);
  }

  function ending(): AdiResult['outcome'] | undefined {
    if (active().length === 0) return 'converged';
    if (!(worst().residual < DIVERGED)) return 'diverged';
    // The first batch sweeps the whole spectrum, and may reach the poles that matter only at its end.
    const hasStalled =
      options.givesUp &&
      batches > 1 &&
      STALLS.some(
        ([steps, level]) => iterations >= steps && iterates.every(({ residual }) => residual > level),
      );
    return iterations >= maxIterations || isFull() || hasStalled ? 'exhausted' : undefined;
  }

  /** Factors are used again for as long as a step with them gains more, for its cost, than new ones have so far. */
  function useShift({ shift: wanted, uses }: PlannedShift): void {
    factorizations++;
    disposing(factorNear(operator, wanted), (solver) => {
      for (let used = 1, pays = true; (used <= uses || pays) && !ending(); used++) {
        const before = worst().residual;
        takeStep(operator, active(), solver, solver.shift);
        const { residual } = worst();
        iterations++;
        lowest = Math.min(lowest, residual);
        const stepCost = 3 * width();
        const average = -Math.log(lowest) / (factorizations * solver.cost + iterations * stepCost);
        pays =
          !options.shifts &&
          uses === 1 &&
          Math.log(before / residual) / stepCost > Math.max(2 * average, 0.3 / stepCost);
        onProgress?.({
          stage: 'Computing low-rank factors',
          fraction: Math.min(1, Math.log(lowest) / Math.log(tolerance)),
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
  return { iterates, outcome, residual: worst().residual, iterations, factorizations };
}
