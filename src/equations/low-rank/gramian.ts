// The proper Gramians of a large sparse system, as low-rank factors.
import { DsysError } from '../../../lib/errors.js';
import { checkChoice, checkOptions } from '../../arguments/checks.js';
import { scale, scaleBy } from '../../linalg/arithmetic.js';
import { formatComplex } from '../../linalg/complex.js';
import { zeros } from '../../linalg/dense.js';
import { compressFactor } from '../../linalg/qr.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { dualOperator } from '../../systems/operator/operator.js';
import { pencilOperator } from '../../systems/operator/pencil.js';
import { isDiscrete, makeSystem } from '../../systems/state-space/system.js';
import { StableSplit } from '../sparse-spectrum/unstable-modes.js';
import {
  iterationKeys,
  readLimits,
  readShifts,
  withEvidence,
  type LowRankOptions,
  type LowRankSolution,
} from './arguments.js';
import { galerkinSolution } from './galerkin.js';
import { gramianQuadrature } from './quadrature.js';
import { smithIteration } from './smith.js';
import { adiSolution, gramNorm, NEGLIGIBLE_COLUMN, residualNorm, type FactoredSolution } from './solution.js';
import { polesOfModes, probeStability } from './stabilization.js';

const methods = ['adi', 'smith', 'extended-krylov', 'rational-krylov', 'quadrature'] as const;

export interface LowRankGramianOptions extends LowRankOptions {
  /** `'controllability'` by default. */
  readonly gramian?: 'controllability' | 'observability' | undefined;
  /** `'adi'` by default. `'smith'` is for discrete time only. */
  readonly method?: (typeof methods)[number] | undefined;
}

function requireStable(split: StableSplit): void {
  if (split.modes.right.cols === 0) return;
  const pole = polesOfModes(split).reduce((a, b) => (b.re > a.re ? b : a));
  throw new DsysError(
    'UNSTABLE',
    `The model has the pole ${formatComplex(pole)}, so it has no Gramians. Stabilize it first, with bernoulliFeedback.`,
  );
}

/**
 * A factor Z of the proper Gramian X = Z Z' of a stable sparse system of any index. With the spectral projectors Pl
 * and Pr, the controllability Gramian solves A X E' + E X A' + Pl B B' Pl' = 0 with X = Pr X Pr', or in discrete time
 * A X A' - E X E' + Pl B B' Pl' = 0. The observability Gramian is that of the dual system.
 *
 * Method: docs/sparse.md compares the five. No projector is formed. Cost: a few dozen sparse factorizations at most,
 * and O(n k^2) for k columns.
 * @throws UNSTABLE, SINGULAR_PENCIL, INVALID_ARGUMENT; UNSUPPORTED if the structure at infinity cannot be found.
 */
export function lowRankGramian(system: System, options: LowRankGramianOptions = {}): LowRankSolution {
  checkOptions('lowRankGramian', options, ['gramian', 'method', 'shifts', ...iterationKeys]);
  const { gramian = 'controllability', method = 'adi', onProgress } = options;
  checkChoice('gramian', gramian, ['controllability', 'observability']);
  checkChoice('method', method, methods);
  const original = toStateSpace(system);
  const limits = readLimits(options);
  const shifts = readShifts(options, method === 'adi' && !isDiscrete(original));
  if (method === 'smith' && !isDiscrete(original))
    throw new DsysError('UNSUPPORTED', 'The Smith iteration is for discrete time. Use the method adi.');
  const nothing = { factor: zeros(original.states, 0), converged: true, iterations: 0, history: [] };
  if (original.states === 0) return withEvidence(nothing, 0, limits, '');

  // The factor is proportional to the port, whose square might leave the range of doubles.
  const isDual = gramian === 'observability';
  const port = isDual ? 'C' : 'B';
  const size = powerOfTwo(maxAbs(original[port]));
  const even = makeSystem({ ...original, [port]: scale(1 / size, original[port]) }, original);
  return disposing(pencilOperator(even), (primal) => {
    const operator = isDual ? dualOperator(primal) : primal;
    const split = new StableSplit(operator);
    requireStable(split);
    const { continuous, spectrum } = split;
    if (gramNorm(operator.B) === 0) return withEvidence(nothing, 0, limits, '');

    function solve(): FactoredSolution {
      if (method === 'smith') return smithIteration(operator, limits);
      if (method === 'quadrature') return gramianQuadrature(continuous, spectrum, limits);
      if (method !== 'adi') return galerkinSolution(method, continuous, spectrum, limits);
      const equations = ({ B }: Pick<typeof operator, 'B'>) => [{ transposed: false, rightSide: B }];
      return adiSolution(split.runAdi(equations, { ...limits, shifts, onProgress }));
    }
    const solution = solve();
    requireStable(split);
    if (!solution.converged) requireStable(probeStability(operator).split);
    const Z = compressFactor(solution.factor, NEGLIGIBLE_COLUMN);
    return withEvidence(
      { ...solution, factor: scale(size, scaleBy(isDual ? primal.scaling.rows : primal.scaling.cols, Z)) },
      residualNorm(continuous, Z) / gramNorm(continuous.B),
      limits,
      `try the method ${method === 'adi' ? 'rational-krylov' : 'adi'}`,
    );
  });
}
