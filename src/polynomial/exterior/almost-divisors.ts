// Polynomials that almost divide all maximal minors of a matrix: its almost zeros, taken together.
import { DsysError } from '../../../lib/errors.js';
import { checkChoice, checkOptions } from '../../arguments/checks.js';
import { joinEvidence } from '../../linalg/subspace.js';
import type { Complex } from '../../linalg/types.js';
import { optimalDivisor, type OptimalGcd } from '../gcd/optimal.js';
import { checkSearchOptions, searchOptionNames, type DivisorSearchOptions } from '../gcd/search.js';
import { setOf } from '../gcd/set.js';
import { PolynomialJudge } from '../judge.js';
import type { PolynomialMatrix, PolynomialMatrixInput } from '../matrix.js';
import { rootsOf } from '../roots.js';
import { maximalMinors, readTall } from './minors.js';
import { statePencil, type StateMatrices } from './plucker.js';

export interface AlmostZeroPolynomial extends Pick<
  OptimalGcd,
  'strength' | 'lowerBound' | 'optimum' | 'rootsAtInfinity' | 'iterations' | 'rankDecision' | 'warnings'
> {
  /** Monic. */
  readonly polynomial: number[];
  readonly zeros: Complex[];
  /** Whether the changed minors are sure to be those of some matrix. If not, a matrix may need a larger change. */
  readonly decomposable: boolean;
}

export interface DecouplingZeroOptions extends DivisorSearchOptions {
  /** `'input'`, the default, looks for modes that B hardly reaches; `'output'` for those that C hardly sees. */
  readonly kind?: 'input' | 'output';
}

function almostDivisor(M: PolynomialMatrix, options: DivisorSearchOptions): AlmostZeroPolynomial {
  checkSearchOptions(options);
  const judge = new PolynomialJudge(undefined);
  const minors = maximalMinors(M, judge).minors.filter((p) => p[0] !== 0);
  if (minors.length === 0)
    throw new DsysError('SINGULAR_PENCIL', 'All maximal minors are zero: the matrix loses rank at every s.');
  // A lone minor is its own greatest divisor.
  const found = optimalDivisor(setOf(minors.length > 1 ? minors : [minors[0], minors[0]]), options);
  const { gcd, strength, lowerBound, optimum, rootsAtInfinity, iterations } = found;
  return {
    polynomial: gcd,
    zeros: rootsOf(gcd),
    strength,
    lowerBound,
    optimum,
    decomposable: M.cols === 1 || M.cols >= M.rows - 1,
    rootsAtInfinity,
    iterations,
    ...joinEvidence(judge.evidence(), found),
  };
}

/**
 * The `optimalGcd` of the maximal minors of M that are not zero. Its roots are the points at which M nearly loses rank.
 * Method and cost: those of `pluckerMatrix` and `optimalGcd`.
 * @throws SINGULAR_PENCIL if M has no full rank anywhere; TOO_LARGE, OVERFLOW, INVALID_ARGUMENT.
 */
export function almostZeroPolynomial(
  M: PolynomialMatrixInput,
  options: DivisorSearchOptions,
): AlmostZeroPolynomial {
  checkOptions('almostZeroPolynomial', options, searchOptionNames);
  return almostDivisor(readTall(M), options);
}

/**
 * The `almostZeroPolynomial` of [sE - A, -B] or [sE - A; -C]: the modes that are nearly uncontrollable or unobservable.
 * The strength measures a change of the minors, not of A and B, and it depends on the scaling of the states.
 * @throws as `almostZeroPolynomial`; SIZE_MISMATCH.
 */
export function almostDecouplingZeros(
  system: StateMatrices,
  options: DecouplingZeroOptions,
): AlmostZeroPolynomial {
  checkOptions('almostDecouplingZeros', options, [...searchOptionNames, 'kind']);
  checkChoice('kind', options.kind, ['input', 'output']);
  return almostDivisor(statePencil(system, options.kind === 'output' ? 'C' : 'B'), options);
}
