// The recursive low-rank methods SRLRG and SRLRH of Chahlaoui: the Gramians of a difference scheme are summed step by
// step, and cut back to k columns each time. One factorization serves all steps.
import { invalidArgument } from '../../arguments/checks.js';
import { choiceOption, countOption, positiveOption } from '../../arguments/option-table.js';
import { advice, refusal } from '../../arguments/wording.js';
import { add, apply, multiply, negate, subtract, transposeTimes } from '../../linalg/arithmetic.js';
import { matrixCombination } from '../../linalg/combination.js';
import { columnRange, hstack, rowRange, transpose, vstack, zeros } from '../../linalg/dense.js';
import { outsideOf } from '../../linalg/gram-schmidt.js';
import type { LinearSolver } from '../../linalg/lu.js';
import { frobeniusNorm, maxAbs } from '../../linalg/norms.js';
import { qr } from '../../linalg/qr.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { svd } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import {
  differenceSchemes,
  discretizeSecondOrder,
  spectralRadius,
} from '../../systems/second-order/difference-schemes.js';
import { secondOrderTerms, type SecondOrderSystem } from '../../systems/second-order/second-order.js';
import type { Bases } from '../balancing/square-root.js';
import { directReducer, secondOrderMethod, type Method } from '../method.js';
import { band, type MethodOptions } from '../options.js';
import { projectKeepingSymmetry } from '../problem/structured.js';

/** By default the sum runs for this many time constants of the slowest decay, within these numbers of steps. */
const [TIME_CONSTANTS, MIN_STEPS, MAX_STEPS] = [8, 200, 10_000];
/** The spaces are compared over this many steps. They have settled below the first angle, and suffice below the second. */
const [WINDOW, SETTLED, SUFFICIENT] = [100, 1e-10, 1e-2];
const DIVERGED = 1e100;

function recursion(
  scheme: SecondOrderSystem,
  solver: LinearSolver,
  order: number,
  steps: number,
  isHankel: boolean,
): Bases & { change: number } {
  const { D, K, B, C, Cv, coordinates: n } = scheme;
  const b = vstack(zeros(n, B.cols), solver.solve(B));
  const c = transpose(hstack(C, Cv));
  const halves = (x: DenseMatrix) => [rowRange(x, 0, n), rowRange(x, n)];
  const leading = (x: DenseMatrix) => columnRange(x, 0, Math.min(order, x.cols));
  const spaces = (...factors: DenseMatrix[]) => factors.map((x) => qr(rowRange(x, n)).basis());
  let [S, R] = [zeros(2 * n, 0), zeros(2 * n, 0)];
  let [before, change] = [spaces(S, R), Infinity];
  for (let step = 1; step <= steps && change > SETTLED; step++) {
    const [[s1, s2], [r1, r2]] = [halves(S), halves(R)];
    const y = solver.solve(r2, true);
    const right = hstack(vstack(s2, negate(solver.solve(add(apply(K, s1), apply(D, s2))))), b);
    const left = hstack(vstack(negate(apply(K, y, true)), subtract(r1, apply(D, y, true))), c);
    if (!(maxAbs(right) < DIVERGED * (maxAbs(b) || 1) && maxAbs(left) < DIVERGED * (maxAbs(c) || 1)))
      throw refusal(
        'UNSTABLE',
        (spell) =>
          `The difference scheme is unstable. Pass a shorter ${spell('timeStep')}, or use ${spell('method', 'bt')}.`,
      );
    const joint = isHankel ? svd(transposeTimes(left, right), 'full') : undefined;
    S = multiply(right, leading(joint?.V ?? svd(right).V));
    R = multiply(left, leading(joint?.U ?? svd(left).V));
    if (step % WINDOW > 0) continue;
    const now = spaces(S, R);
    change = Math.max(...now.map((x, k) => frobeniusNorm(outsideOf(before[k], x))));
    before = now;
  }
  const size = Math.min(S.cols, R.cols);
  const basis = (x: DenseMatrix) => qr(columnRange(x, 0, size)).basis();
  // The solve on the left makes the result the same however the equation is multiplied.
  return { right: basis(rowRange(S, n)), left: basis(solver.solve(rowRange(R, n), true)), change };
}

const singularMass = () =>
  refusal(
    'UNSUPPORTED',
    (spell) => `The recursive methods need an invertible M. Use ${spell('method', 'bt')}.`,
  );

function differenceScheme(
  system: SecondOrderSystem,
  { timeStep, scheme }: Pick<MethodOptions, 'timeStep' | 'scheme'>,
): SecondOrderSystem {
  if (system.sampleTime !== 0) {
    if (timeStep === undefined && scheme === undefined) return system;
    throw refusal(
      'INVALID_ARGUMENT',
      (spell) => `A discrete-time model takes neither ${spell('timeStep')} nor ${spell('scheme')}.`,
    );
  }
  const fastest = Math.sqrt(spectralRadius(system.K, system.M));
  if (!(fastest < Infinity)) throw singularMass();
  if (timeStep !== undefined && (scheme ?? 'central') === 'central' && timeStep * fastest >= 2)
    throw invalidArgument(
      'timeStep',
      `below ${(2 / fastest).toPrecision(3)}, or the scheme is unstable`,
      timeStep,
    );
  const friction = scheme === 'backward' ? spectralRadius(system.D, system.M) : 0;
  return discretizeSecondOrder(system, timeStep ?? 1 / Math.max(fastest, friction), { scheme });
}

function recursiveMethod(name: string, isHankel: boolean): Method {
  return secondOrderMethod({
    name,
    options: {
      timeStep: positiveOption('the step of the difference scheme, in seconds'),
      scheme: choiceOption('the difference for the velocity', differenceSchemes),
      maxIterations: countOption('the most steps of the recursion', 1),
      band,
    },
    demands: 'stable',
    uses: 'terms',
    check: differenceScheme,
    prepare({ original, kept, surrogate }, settings) {
      if (kept.marginal.length + kept.unstable.length > 0)
        throw refusal(
          'UNSTABLE',
          (spell) => `The method ${name} needs a stable model. Use ${spell('method', 'bt')}.`,
        );
      const scheme = differenceScheme(original, settings);
      const decay = Math.min(...surrogate.spectrum.poles.map(({ re }) => Math.abs(re)));
      const needed = TIME_CONSTANTS / (decay * (scheme === original ? 1 : scheme.sampleTime));
      const steps = settings.maxIterations ?? Math.ceil(Math.max(MIN_STEPS, Math.min(needed, MAX_STEPS)));
      const unsettled = advice(
        'NOT_CONVERGED',
        (spell) =>
          `The spaces had not settled after ${steps} steps; the slowest mode needs about ${Math.ceil(needed)}. ` +
          `Raise ${spell('maxIterations')}, or use ${spell('method', 'bt')}.`,
      );
      return directReducer(original.coordinates, (order) => {
        const { right, left, change } = disposing(matrixCombination([scheme.M]), (combination) => {
          const solver = combination.factorReal([1]);
          if (!solver) throw singularMass();
          return recursion(scheme, solver, order, order && steps, isHankel);
        });
        const part = projectKeepingSymmetry(secondOrderTerms(original), right, left);
        return { part, warnings: order > 0 && change > SUFFICIENT ? [unsettled] : [] };
      });
    },
  });
}

export const recursiveGramian = recursiveMethod('srlrg', false);
export const recursiveHankel = recursiveMethod('srlrh', true);
