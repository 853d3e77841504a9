// Time steps of a large operator, by an L-stable method of order 8 that needs one real factorization for each length.
//
// With S = (I - g h M)^-1 and W = I - S, the exponential is the Laguerre series exp(t M) = sum L_k(t / (g h)) S W^k
// (Norsett, "Restricted Pade approximations to the exponential function"). Its first eight terms give the state anywhere
// in a step, and the last one tells the error. Lengths are powers of two of the first, so that factors serve many steps.
import { DsysError } from '../../../lib/errors.js';
import { addProduct, combine, multiply, scale, subtract } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { zeros } from '../../linalg/dense.js';
import { columnNorms, maxAbs } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { factorNear, type Operator } from '../../systems/operator/operator.js';

const TERMS = 8;
/** The reciprocal of the fourth root of the Laguerre polynomial L_8, which raises the order and is L-stable. */
const GAMMA = 0.2343731596055836;
/** A step is doubled if its error is below this share of the tolerance. */
const DOUBLING = 1 / 50;
/** The error is relative to the state, or to this share of the largest that it has been. */
const FADED = 1e-3;
/** The factorizations that are kept: few while steps only grow, and more where each kink of the input shortens them again. */
const [FEW_FACTORS, MANY_FACTORS] = [2, 10];
const MAX_STEPS = 100_000;

/** The input is `value` + t `slope` at the time t after the start, with a column for each column of the state. */
export interface Forcing {
  readonly value: DenseMatrix;
  readonly slope?: DenseMatrix | undefined;
}

export interface IntegratorOptions {
  /** For the error of one step, relative to the state. */
  readonly tolerance: number;
  /** A longer step would damp an unstable mode. */
  readonly longestStep: number;
  /** What is sampled of the state. */
  readonly observe: (states: DenseMatrix) => DenseMatrix;
}

function laguerreSum(terms: readonly DenseMatrix[], x: number): DenseMatrix {
  let [total, previous, value] = [terms[0], 0, 1];
  for (let k = 1; k < terms.length; k++) {
    [previous, value] = [value, ((2 * k - 1 - x) * value - (k - 1) * previous) / k];
    total = combine(1, total, value, terms[k]);
  }
  return total;
}

export class Integrator {
  /** The sum of the error estimates of the outputs over all steps. */
  outputError = 0;
  /** The step that suited the start of the last interval. */
  private opening: number | undefined;
  private readonly peaks: Float64Array;
  private readonly solvers = new Map<number, ReturnType<typeof factorNear>>();

  /** The states lie in the range of the operator's projector. */
  constructor(
    private readonly operator: Operator,
    public states: DenseMatrix,
    private readonly options: IntegratorOptions,
  ) {
    this.peaks = columnNorms(operator.applyE(states));
  }

  dispose(): void {
    for (const solver of this.solvers.values()) solver.dispose();
    this.solvers.clear();
  }

  private solverFor(step: number) {
    const solver = this.solvers.get(step) ?? factorNear(this.operator, complex(1 / (GAMMA * step)));
    this.solvers.delete(step);
    this.solvers.set(step, solver);
    for (const [old, unused] of [...this.solvers].slice(0, this.opening ? -MANY_FACTORS : -FEW_FACTORS)) {
      unused.dispose();
      this.solvers.delete(old);
    }
    return solver;
  }

  /** S W^k of the state, in a system that has the input and its slope as further states. */
  private terms(step: number, { value, slope }: Forcing): { terms: DenseMatrix[]; rate: number } {
    const { applyE, B } = this.operator;
    const { solve, shift } = this.solverFor(step);
    const [rate, terms] = [shift.re, [] as DenseMatrix[]];
    // The input drops out after one term, and its slope after two.
    const inputs = slope ? [combine(1, value, 1 / rate, slope), scale(-1 / rate, slope)] : [value];
    for (let [k, rest] = [0, this.states]; k < TERMS; rest = subtract(rest, terms[k++])) {
      const side = scale(rate, applyE(rest));
      terms.push(solve(inputs[k] ? addProduct(side, 1, B, inputs[k]) : side));
    }
    return { terms, rate };
  }

  /** The error of a step over what is allowed. */
  private excess(next: DenseMatrix, last: DenseMatrix): { excess: number; sizes: Float64Array } {
    const [sizes, errors] = [next, last].map((x) => columnNorms(this.operator.applyE(x)));
    if (!Number.isFinite(maxAbs(sizes)) || maxAbs(sizes) > 1e290)
      throw new DsysError(
        'OVERFLOW',
        'The response grows beyond double precision. Choose an earlier final time.',
      );
    const shares = errors.map((error, j) => error && error / Math.max(sizes[j], FADED * this.peaks[j]));
    return { excess: maxAbs(shares) / this.options.tolerance, sizes };
  }

  /** The samples at these rising times after now, from 0 on. The state moves to the last. @throws OVERFLOW, NO_CONVERGENCE */
  advance(times: readonly number[], forcing: Forcing, onStep?: (done: number) => void): DenseMatrix[] {
    return (this.operator.sampleTime === 0 ? this.flow : this.iterate).call(this, times, forcing, onStep);
  }

  private iterate(
    times: readonly number[],
    { value }: Forcing,
    onStep?: (done: number) => void,
  ): DenseMatrix[] {
    const { applyA, solveE, B } = this.operator;
    let now = 0;
    return times.map((time, k) => {
      for (; now < time; now++) {
        this.states = solveE(addProduct(applyA(this.states), 1, B, value));
        this.excess(this.states, zeros(this.states.rows, 0));
      }
      onStep?.(k);
      return this.options.observe(this.states);
    });
  }

  private flow(
    times: readonly number[],
    { value, slope }: Forcing,
    onStep?: (done: number) => void,
  ): DenseMatrix[] {
    const { observe, longestStep } = this.options;
    const samples = times.filter((time) => time === 0).map(() => observe(this.states));
    const [first, end] = [times[samples.length], times[times.length - 1]];
    if (first === undefined) return samples;
    let [step, opening] = [this.opening ?? first, 0];
    while (step > Math.min(1.5 * first, longestStep)) step /= 2;
    for (let [now, steps] = [0, 0]; samples.length < times.length;) {
      if (++steps > MAX_STEPS || now + step === now)
        throw new DsysError(
          'NO_CONVERGENCE',
          `The response needs more than ${MAX_STEPS} time steps: it oscillates far faster than the times resolve. Choose an earlier final time.`,
        );
      const { terms, rate } = this.terms(step, {
        value: slope ? combine(1, value, now, slope) : value,
        slope,
      });
      // The steps of an even grid differ by rounding.
      const reached = end - now < (1 + 1e-6) * step ? end : now + step;
      const next = laguerreSum(terms, (reached - now) * rate);
      const { excess, sizes } = this.excess(next, terms[TERMS - 1]);
      if (excess > 1) {
        step /= excess > 1e3 ? 4 : 2;
        continue;
      }
      const seen = times[samples.length] <= reached ? terms.map(observe) : [];
      while (times[samples.length] <= reached)
        samples.push(laguerreSum(seen, (times[samples.length] - now) * rate));
      this.outputError += maxAbs(multiply(this.operator.C, terms[TERMS - 1]));
      sizes.forEach((size, j) => (this.peaks[j] = Math.max(this.peaks[j], size)));
      [this.states, now] = [
        this.operator.finiteStates < next.rows ? this.operator.projectStates(next) : next,
        reached,
      ];
      if (excess < DOUBLING && 2 * step <= longestStep && (now === end || end - now > step)) step *= 2;
      opening ||= step;
      onStep?.(samples.length);
    }
    this.opening = opening;
    return samples;
  }
}
