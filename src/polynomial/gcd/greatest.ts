// The greatest common divisor of polynomials that are known up to a relative tolerance.
import { DsysError } from '../../../lib/errors.js';
import { checkChoice, checkOptions } from '../../arguments/checks.js';
import { range } from '../../linalg/dense.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import { decideRank, type RankEvidence, type RankOptions } from '../../linalg/rank.js';
import { svd } from '../../linalg/svd.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { normOf } from '../descent.js';
import { balancedPolynomial, commonUnit, relativeWeights, withRootsTimes } from '../envelope.js';
import { PolynomialJudge } from '../judge.js';
import { unlessOverflow } from '../overflow.js';
import { monic, scalePolynomial, trimPolynomial, type Polynomial, type PolynomialInput } from '../scalar.js';
import { distanceFrom, divideAll, fitDivisor, type Dividend } from './divisor.js';
import { eliminations } from './elimination.js';
import { essentialSylvester, readPolynomials, setOf, zerosAtOrigin, type PolynomialSet } from './set.js';
import { cheapest, isUsable, matchedRoots, nearestReal, pencilEstimate } from './starts.js';

export type GcdMethod = 'pencil' | 'echelon' | 'subresultant' | 'eres';

export interface GcdOptions extends RankOptions {
  /** `'pencil'` by default. The others eliminate, and are sensitive to noise; `'subresultant'` takes two polynomials. */
  readonly method?: GcdMethod;
}

export interface CommonDivisor {
  /** Monic. */
  readonly gcd: number[];
  /** polynomials[k] is gcd cofactors[k]. */
  readonly cofactors: number[][];
  /** The largest relative change that a polynomial needs for this to be exact. At most `rankTolerance`. */
  readonly residual: number;
}

export interface PolynomialGcd extends CommonDivisor, RankEvidence {}

interface Candidate {
  readonly divisor: number[];
  readonly residual: number;
}

/** A start in the right basin converges in a few steps. */
const POLISHING_STEPS = 25;

function polished(dividends: readonly Dividend[], start: Polynomial): Candidate {
  if (start.length === 1) return { divisor: [1], residual: 0 };
  const divisor = monic(fitDivisor(dividends, start, { maxIterations: POLISHING_STEPS }).divisor);
  const parts = unlessOverflow(() => divideAll(dividends, divisor));
  return {
    divisor,
    residual: parts?.reduce((most, { rest }) => Math.max(most, normOf(rest)), 0) ?? Infinity,
  };
}

/** Records that the simplest structure that was found costs `accepted`, and the next at least `rejected`. */
export function recordChoice(
  judge: PolynomialJudge,
  subject: string,
  rank: number,
  accepted?: number,
  rejected?: number,
): void {
  const values = Float64Array.from([rejected, accepted].filter((value) => value !== undefined));
  const decision = decideRank(subject, values, 1, judge.rankTolerance, Number(rejected !== undefined));
  if (values.length > 0) judge.record({ ...decision, rank });
}

/** `bounds[k]` is a lower bound of the relative change that gives balanced polynomials a divisor of degree k. */
export function sylvesterBounds(set: PolynomialSet): { bounds: number[]; V: DenseMatrix } {
  const { values, V } = svd(essentialSylvester(set));
  const size = frobeniusNorm(values);
  return { bounds: [0, ...values.toReversed().map((value) => value / size)], V };
}

/** Small singular values are necessary for a divisor but far from sufficient, so each degree has to prove itself. */
function searchDownward(
  set: PolynomialSet,
  dividends: readonly Dividend[],
  judge: PolynomialJudge,
): Candidate {
  const { bounds, V } = sylvesterBounds(set);
  const most = set.members[set.members.length - 1].length - 1;
  const roots = once(() => matchedRoots(set.members));
  const miss = (v: Polynomial) => distanceFrom(dividends, v);
  let [found, rejected]: [Candidate, number?] = [{ divisor: [1], residual: 0 }];
  for (const degree of range(1, most + 1).reverse()) {
    const trials: Candidate[] = [];
    if (bounds[degree] <= judge.rankTolerance) {
      const starts = [...pencilEstimate(V, degree), nearestReal(roots().slice(0, degree))];
      for (const start of cheapest(starts.filter(isUsable), miss))
        if (!trials.some(({ residual }) => residual <= judge.rankTolerance))
          trials.push(polished(dividends, start));
    }
    const [best] = cheapest(trials, ({ residual }) => residual);
    if (best?.residual <= judge.rankTolerance) {
      found = best;
      break;
    }
    rejected = best?.residual ?? Math.max(bounds[degree], judge.rankTolerance);
  }
  const degree = found.divisor.length - 1;
  recordChoice(
    judge,
    'the Sylvester matrix',
    set.n + set.p - degree,
    degree > 0 ? found.residual : undefined,
    rejected,
  );
  return found;
}

/** Checked against the degree that the default method finds. */
function byElimination(
  set: PolynomialSet,
  dividends: readonly Dividend[],
  judge: PolynomialJudge,
  method: keyof typeof eliminations,
): Candidate {
  const degree = searchDownward(set, dividends, judge).divisor.length - 1;
  // An elimination loses either the large or the small roots. Reversing the coefficients swaps the two.
  const reversed = (p: Polynomial) => trimPolynomial(p.toReversed());
  for (const turn of [(p: Polynomial) => p, reversed]) {
    const members = set.members.map(turn);
    const trial = new PolynomialJudge(judge.rankTolerance);
    const estimate = members.some((p) => p.length === 1)
      ? [1]
      : turn(eliminations[method](setOf(members), trial));
    const found =
      isUsable(estimate) && estimate.length - 1 === degree ? polished(dividends, estimate) : undefined;
    if (!found || found.residual > judge.rankTolerance) continue;
    judge.adopt(trial.evidence());
    return found;
  }
  throw new DsysError(
    'ILL_CONDITIONED',
    `Rounding has misled the ${method} method on these polynomials. Use the default method.`,
  );
}

/** For checked polynomials, not all of which are zero. */
export function commonDivisor(
  polynomials: readonly Polynomial[],
  judge: PolynomialJudge,
  method: GcdMethod = 'pencil',
): CommonDivisor {
  const nonzero = polynomials.filter((p) => p[0] !== 0);
  const shift = nonzero.reduce((least, p) => Math.min(least, zerosAtOrigin(p)), Infinity);
  const stripped = nonzero.map((p) => p.slice(0, p.length - shift));
  const unit = commonUnit(stripped);
  const balanced = stripped.map((p) => balancedPolynomial(p, unit));
  const dividends = balanced.map((polynomial) => ({
    polynomial,
    weights: relativeWeights(polynomial, judge.rankTolerance),
  }));
  function find(): Candidate {
    if (balanced.length === 1) return { divisor: monic(balanced[0]), residual: 0 };
    if (balanced.some((p) => p.length === 1)) return { divisor: [1], residual: 0 };
    const set = setOf(balanced);
    return method === 'pencil'
      ? searchDownward(set, dividends, judge)
      : byElimination(set, dividends, judge, method);
  }
  const { divisor, residual } = find();
  const cofactors =
    divisor.length === 1
      ? stripped
      : divideAll(dividends, divisor).map(({ cofactor }, k) =>
          scalePolynomial(stripped[k][0] / balanced[k][0], withRootsTimes(unit, cofactor())),
        );
  let next = 0;
  return {
    gcd: [...withRootsTimes(unit, divisor), ...range(0, shift).map(() => 0)],
    cofactors: polynomials.map((p) => (p[0] === 0 ? [0] : cofactors[next++])),
    residual,
  };
}

/**
 * The common divisor of highest degree that the polynomials have after relative changes of at most `rankTolerance`.
 * A coefficient is judged against its own size and that of its neighbors, so the unit of s and the scale of each
 * polynomial do not matter. For noise of a known absolute size, use `optimalGcd`.
 *
 * Method: the singular values of the Sylvester matrix bound the degree. From there downward, estimates from its null
 * space and from matched roots are refined until one divides. Cost: O(n^3) for each degree that is tried.
 * @throws TOO_LARGE above degree 200; ILL_CONDITIONED if one of the eliminations fails; INVALID_ARGUMENT.
 */
export function polynomialGcd(
  polynomials: readonly PolynomialInput[],
  options: GcdOptions = {},
): PolynomialGcd {
  checkOptions('polynomialGcd', options, ['method', 'rankTolerance']);
  checkChoice('method', options.method, ['pencil', 'echelon', 'subresultant', 'eres']);
  const judge = new PolynomialJudge(options.rankTolerance);
  const given = readPolynomials(polynomials, 1);
  if (options.method === 'subresultant' && given.length > 2)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `The subresultant method takes two polynomials, not ${given.length}.`,
    );
  return { ...commonDivisor(given, judge, options.method), ...judge.evidence() };
}
