// The Gramians of a second-order model, dense or of low rank.
import { DsysError, warnIf, type Warning } from '../../../lib/errors.js';
import { checkCount, checkOptions, checkPositive, checkType } from '../../arguments/checks.js';
import type { OnProgress } from '../../arguments/progress.js';
import { runAdi } from '../../equations/low-rank/adi.js';
import { limitsOf } from '../../equations/low-rank/arguments.js';
import type { Limits } from '../../equations/low-rank/solution.js';
import { gramianEquations } from '../../equations/low-rank/split-gramians.js';
import { reciprocals, scale, scaleBy } from '../../linalg/arithmetic.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { compressFactor } from '../../linalg/qr.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { EPS, type DenseMatrix } from '../../linalg/types.js';
import { MAX_DENSE_STATES } from '../../systems/limits.js';
import { secondOrderOperator, type SecondOrderOperator } from '../../systems/operator/second-order.js';
import { regularTerms } from '../../systems/second-order/construct.js';
import {
  denseMatrices,
  makeSecondOrder,
  requireSecondOrder,
  secondOrderMatrices,
  secondOrderTerms,
  type SecondOrderSystem,
} from '../../systems/second-order/second-order.js';
import { equilibrateTerms } from '../../systems/second-order/terms.js';
import { ALWAYS_DENSE_COORDINATES } from '../limits.js';
import { spectrumOf } from '../problem/spectrum.js';
import { blocksOf, denseFactors, type SecondOrderFactors } from './factors.js';
import { krylovGramian } from './rational-krylov.js';

export interface SecondOrderGramianOptions {
  /** Forces factors with few columns, or forbids them. By default a large sparse model gets them. */
  readonly lowRank?: boolean | undefined;
  /** For the relative residuals of low-rank factors; 1e-10 by default. */
  readonly tolerance?: number | undefined;
  /** The most shifts for each low-rank Gramian. */
  readonly maxIterations?: number | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface SecondOrderGramians extends SecondOrderFactors {
  /** The larger relative residual of low-rank factors; `null` for dense ones. */
  readonly residual: number | null;
  readonly converged: boolean;
  readonly warnings: Warning[];
}

const singularMass = () =>
  new DsysError(
    'SINGULAR_MATRIX',
    'Second-order Gramians need an invertible M. gramianFactors takes any model, and reduce with bt too.',
  );

/** From coordinates q / units, with positions stretched by `rate`, back to q. */
function inGivenUnits(
  { controllability: R, observability: L }: SecondOrderFactors,
  units: Float64Array,
  rate = 1,
): SecondOrderFactors {
  return {
    controllability: {
      position: scaleBy(units, scale(1 / rate, R.position)),
      velocity: scaleBy(units, R.velocity),
    },
    observability: {
      position: scaleBy(reciprocals(units), scale(rate, L.position)),
      velocity: scaleBy(units, L.velocity),
    },
  };
}

function lowRankFactors(
  operator: SecondOrderOperator,
  limits: Limits,
  onProgress: OnProgress | undefined,
): { factors: DenseMatrix[]; residual: number } {
  const right = krylovGramian(operator, false, limits);
  const left = right && krylovGramian(operator, true, limits);
  if (right && left)
    return {
      factors: [right.factor, left.factor],
      residual: Math.max(...[right, left].map(({ history }) => Math.min(1, ...history))),
    };
  // ADI needs no stable projection.
  const { iterates, residual, outcome } = runAdi(operator, gramianEquations(operator), {
    ...limits,
    onProgress,
  });
  if (outcome === 'diverged' || !(residual < 1))
    throw new DsysError(
      'UNSTABLE',
      'The Gramians do not converge: the model seems not to be stable. reduce with bt takes such models.',
    );
  return { factors: iterates.map((iterate) => iterate.factor()), residual };
}

/**
 * Factors of the Gramians of a stable model, for E = diag(I, M) and the state [q; q'], in blocks: the position Gramian
 * of controllability is `controllability.position` times its transpose, and so on.
 *
 * Method: Hammarling's for a dense model, in O(n^3). For a large one, Galerkin projection on a rational Krylov space
 * with adaptive shifts, at a factorization of s^2 M + s D + K each; ADI takes over if a projection is unstable. The
 * Gramians of a lightly damped model are not of low rank, and the result then says that it has not converged.
 * @throws UNSTABLE, SINGULAR_MATRIX for a singular M, TOO_LARGE; UNSUPPORTED for low rank in discrete time.
 */
export function secondOrderGramians(
  system: SecondOrderSystem,
  options: SecondOrderGramianOptions = {},
): SecondOrderGramians {
  requireSecondOrder('system', system);
  checkOptions('secondOrderGramians', options, ['lowRank', 'tolerance', 'maxIterations', 'onProgress']);
  const { tolerance = 1e-10, maxIterations = 200, onProgress } = options;
  checkType('lowRank', options.lowRank, 'boolean');
  checkPositive('tolerance', tolerance);
  checkCount('maxIterations', maxIterations, 1);
  const discrete = system.sampleTime !== 0;
  const lowRank =
    options.lowRank ??
    (system.M.kind === 'sparse' && system.coordinates > ALWAYS_DENSE_COORDINATES.polynomial && !discrete);
  if (lowRank && discrete)
    throw new DsysError('UNSUPPORTED', 'Low-rank second-order Gramians are for continuous time.');
  if (!lowRank && system.states > MAX_DENSE_STATES)
    throw new DsysError('TOO_LARGE', `${system.coordinates} coordinates are too many for dense Gramians.`);
  // The iterations square B and C, while the factors are only proportional to them.
  const [input, output] = [maxAbs(system.B), Math.max(maxAbs(system.C), maxAbs(system.Cv))].map(powerOfTwo);
  const [B, C, Cv] = [scale(1 / input, system.B), scale(1 / output, system.C), scale(1 / output, system.Cv)];
  const opened =
    system.coordinates > 0
      ? secondOrderOperator(
          makeSecondOrder({ ...secondOrderMatrices(regularTerms(system)), B, C, Cv }, system),
        )
      : null;
  if (opened === undefined) throw singularMass();
  if (!lowRank || !opened) {
    opened?.dispose();
    const terms = equilibrateTerms(regularTerms(system));
    const matrices = denseMatrices(secondOrderMatrices(terms));
    const { marginal, unstable } = spectrumOf(secondOrderTerms(matrices), discrete);
    if (marginal.length + unstable.length > 0)
      throw new DsysError(
        'UNSTABLE',
        'Only a stable model has Gramians. reduce with bt takes undamped, free and unstable ones.',
      );
    const blocks = inGivenUnits(denseFactors(matrices, discrete), terms.units);
    return { ...blocks, residual: null, converged: true, warnings: [] };
  }
  return disposing(opened, (operator) => {
    const { factors, residual } = lowRankFactors(
      operator,
      limitsOf(tolerance, maxIterations, onProgress),
      onProgress,
    );
    const [controllability, observability] = factors.map((factor, k) =>
      blocksOf(scale([input, output][k], compressFactor(factor, EPS))),
    );
    const converged = residual <= tolerance;
    const message = `The low-rank Gramians reached a relative residual of ${residual.toExponential(1)}, not ${tolerance}.`;
    const blocks = inGivenUnits({ controllability, observability }, operator.units, operator.rate);
    return { ...blocks, residual, converged, warnings: warnIf(!converged, 'NOT_CONVERGED', message) };
  });
}
