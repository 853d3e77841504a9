// Low-rank ADI for several equations of one pencil at once, so that each factorization serves them all.
import type { OnProgress } from '../../arguments/progress.js';
import { columnRange, hstack } from '../../linalg/dense.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex } from '../../linalg/types.js';
import { factorNear, type Operator, type ShiftedSolver } from '../../systems/operator/operator.js';
import { estimateSpectrum, type SpectrumEstimate } from '../sparse-spectrum/ritz.js';
import { AdiIterate, type LowRankEquation } from './adi-iterate.js';
import { findsUnstable, hasGrown, hasStalled, isFull, isWorthReusing } from './adi-policies.js';
import { PROBE_STEPS, probeOf, resonancesAmong } from './probe.js';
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
  /** Whether a probe goes along, and on until it has vanished. All equations follow it to the lightly damped poles. */
  readonly probes?: boolean | undefined;
  /** Once all have converged: by what factor the residuals must still fall, if that is below 1. */
  readonly shortfall?: ((iterates: readonly AdiIterate[]) => number) | undefined;
}

export interface AdiResult {
  /** One for each equation. */
  readonly iterates: AdiIterate[];
  readonly outcome: 'converged' | 'exhausted' | 'diverged' | 'interrupted';
  /** The largest of the relative residuals. */
  readonly residual: number;
  readonly iterations: number;
  readonly factorizations: number;
  /** Whether the probe has vanished, whether it got shifts of its own, and the lightly damped poles that it met. */
  readonly probe?:
    { readonly hasVanished: boolean; readonly hasLed: boolean; readonly resonances: Complex[] } | undefined;
}

export const DEFAULT_RESIDUAL = 1e-12;
/** Factors with a residual up to this still serve, if the iteration has reached its limit. */
export const USABLE_RESIDUAL = 1e-7;
export const DEFAULT_ADI_STEPS = 1000;
export const DIVERGED = 1e30;
/** No shortfall asks for less, so that the run ends for a response that is zero. */
const LEAST_RESIDUAL = 1e-40;

/** A shortfall is judged again after this fall: the response may not have shown yet. */
const LARGEST_FALL = 1e-6;

function takeStep(operator: Operator, active: AdiIterate[], solver: ShiftedSolver, shift: Complex): void {
  if (operator.symmetric && shift.im === 0 && active.length > 1 && active.every(({ gain }) => !gain)) {
    const all = solver.solve(hstack(...active.map(({ residualFactor }) => residualFactor)));
    let start = 0;
    for (const iterate of active)
      iterate.advance(columnRange(all, start, (start += iterate.residualFactor.cols)), shift);
  } else for (const iterate of active) iterate.advance(iterate.solve(solver, shift), shift);
}

/** One run: first some iterates choose the shifts, and then others. */
class AdiRun {
  readonly shifts: Complex[] = [];
  iterations = 0;
  private isInterrupted = false;
  /** For each iterate, its lowest residual since it was last searched for the cause of growth. */
  private readonly lowest = new Map<AdiIterate, number>();
  private spectrum: SpectrumEstimate | undefined;

  constructor(
    private readonly operator: Operator,
    private readonly options: AdiOptions,
    private readonly iterates: readonly AdiIterate[],
    private readonly probe: AdiIterate | undefined,
  ) {
    this.spectrum = options.spectrum;
  }

  /** A pole that decays more slowly than the slowest one moves can outweigh its share of any residual. */
  private takingPart(shift: Complex): AdiIterate[] {
    const { iterates, probe, spectrum, operator } = this;
    const isSharp = probe && spectrum && shift.re < Math.min(spectrum.smallest, shift.im);
    const woken = isSharp ? iterates.filter((one) => one.residual > 0 && !isFull([one], operator.size)) : [];
    for (const iterate of woken) iterate.wake();
    const all = probe && probe.residual < DIVERGED ? [...iterates, probe] : iterates;
    return all.filter((one) => !one.converged || woken.includes(one));
  }

  private step(solver: ShiftedSolver, shift: Complex): void {
    const [{ onCandidate }, { spectrum }, active] = [this.options, this, this.takingPart(shift)];
    takeStep(this.operator, active, solver, shift);
    this.iterations++;
    if (!onCandidate || !spectrum) return;
    for (const iterate of active) {
      const lowest = this.lowest.get(iterate) ?? 1;
      const isSuspect = hasGrown(iterate, lowest) && iterate.residual < Infinity;
      this.lowest.set(iterate, isSuspect ? iterate.residual : Math.min(lowest, iterate.residual));
      this.isInterrupted ||= isSuspect && findsUnstable(iterate.ritzValues(), spectrum, true, onCandidate);
    }
  }

  /** Goes on, with shifts that suit the leaders, until they have converged or the run has taken `limit` steps. */
  lead(leaders: readonly AdiIterate[], limit: number, stage: string): AdiResult['outcome'] {
    const { operator, options } = this;
    const active = () => leaders.filter(({ converged }) => !converged);
    const width = () => active().reduce((total, { residualFactor }) => total + residualFactor.cols, 0);
    const worst = () =>
      active().reduce((a, b) => (b.residual > a.residual ? b : a), active()[0] ?? leaders[0]);
    if (active().length === 0) return 'converged';
    const start = this.iterations > 0 ? worst().residual : 1;
    const run = { iterations: 0, factorizations: 0, lowest: start, start };
    let batches = 0;

    /** `undefined` if an unstable eigenvalue was found. */
    const nextShifts = (): PlannedShift[] | undefined => {
      const { shifts, onCandidate } = options;
      if (shifts) return shifts.map((shift) => ({ shift, uses: 1 }));
      const spectrum = (this.spectrum ??= estimateSpectrum(operator));
      if (this.iterations === 0) return initialShifts(spectrum, width(), worst().tolerance);
      const ritz = worst().ritzValues();
      if (onCandidate && findsUnstable(ritz, spectrum, false, onCandidate)) return undefined;
      return projectionShifts(ritz, spectrum, 6);
    };

    const ending = (): AdiResult['outcome'] | undefined => {
      if (this.isInterrupted) return 'interrupted';
      if (active().length === 0) return 'converged';
      if (!(worst().residual < DIVERGED)) return 'diverged';
      // The first batch sweeps the whole spectrum, and may reach the poles that matter only at its end.
      const isStuck =
        isFull(active(), operator.size) || (options.givesUp && batches > 1 && hasStalled(leaders, run));
      return this.iterations >= limit || isStuck ? 'exhausted' : undefined;
    };

    const useShift = ({ shift: wanted, uses }: PlannedShift): void => {
      run.factorizations++;
      disposing(factorNear(operator, wanted), (solver) => {
        this.shifts.push(solver.shift);
        for (let used = 1, pays = true; (used <= uses || pays) && !ending(); used++) {
          const before = worst().residual;
          this.step(solver, solver.shift);
          const { residual, tolerance } = worst();
          run.iterations++;
          run.lowest = Math.min(run.lowest, residual);
          pays = !options.shifts && uses === 1 && isWorthReusing(solver, before / residual, width(), run);
          const fraction = Math.max(0, Math.min(1, Math.log(run.lowest) / Math.log(tolerance)));
          options.onProgress?.({ stage, fraction });
        }
      });
    };

    for (let outcome = ending(); ;) {
      if (outcome) return outcome;
      const planned = nextShifts();
      batches++;
      for (const next of planned ?? []) if (!ending()) useShift(next);
      outcome = planned ? ending() : 'interrupted';
    }
  }
}

/** For a continuous-time operator. It reports how it ended and throws nothing for that. */
export function runAdi(
  operator: Operator,
  equations: readonly LowRankEquation[],
  options: AdiOptions = {},
): AdiResult {
  const { tolerance = DEFAULT_RESIDUAL, maxIterations = DEFAULT_ADI_STEPS, shortfall } = options;
  const iterates = equations.map((equation) => new AdiIterate(operator, equation, tolerance));
  const probe = options.probes ? probeOf(operator) : undefined;
  const run = new AdiRun(operator, options, iterates, probe);
  let outcome = run.lead(iterates, maxIterations, 'Computing low-rank factors');
  let spare = maxIterations - run.iterations;
  const hasLed = outcome === 'converged';
  if (probe && hasLed) {
    const search = run.lead([probe], run.iterations + PROBE_STEPS, 'Looking for unstable poles');
    if (search === 'interrupted') outcome = search;
  }
  while (outcome === 'converged' && shortfall) {
    const open = iterates.filter(({ residual }) => residual > LEAST_RESIDUAL);
    const factor = shortfall(iterates);
    if (!(factor < 1) || open.length === 0) break;
    for (const iterate of open) {
      iterate.tolerance = Math.max(LEAST_RESIDUAL, 0.1 * Math.max(factor, LARGEST_FALL) * iterate.residual);
      iterate.wake();
    }
    spare += run.iterations;
    outcome = run.lead(iterates, spare, 'Refining the low-rank factors');
    spare -= run.iterations;
  }
  return {
    iterates,
    outcome,
    residual: Math.max(0, ...iterates.map(({ residual }) => residual)),
    iterations: run.iterations,
    factorizations: run.shifts.length,
    probe: probe && { hasVanished: probe.converged, hasLed, resonances: resonancesAmong(run.shifts) },
  };
}
