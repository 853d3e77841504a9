// Gröbner bases over the rationals.
import { DsysError } from '../../lib/errors.js';
import { checkChoice, checkCount, checkOptions } from '../arguments/checks.js';
import { range } from '../linalg/dense.js';
import {
  collectTerms,
  monicTerms,
  monomialOrders,
  primitive,
  readMultivariate,
  timesTerm,
  totalDegree,
  wholeGcd,
  type Monomial,
  type MonomialOrder,
  type MultivariateTerm,
  type TermInput,
  type WholePolynomial,
} from './multivariate.js';

export interface GroebnerOptions {
  /** `'lex'`, the default, eliminates the first variables first. `'grevlex'` is far cheaper. */
  readonly monomialOrder?: keyof typeof monomialOrders;
  /** The limit on operations on terms, where long coefficients count as several. Default 5e6, a few seconds. */
  readonly maxOperations?: number;
}

export interface GroebnerBasis {
  /** Monic polynomials by falling leading monomial. It is the one polynomial 1 if the equations have no solution. */
  readonly basis: MultivariateTerm[][];
  /** The work that was done, in the unit of `maxOperations`. */
  readonly operations: number;
}

type Spend = (operations: number) => void;

const MAX_VARIABLES = 32;

const head = (p: WholePolynomial) => p[0].monomial;
const divides = (a: Monomial, b: Monomial) => a.every((power, k) => power <= b[k]);
const quotient = (a: Monomial, b: Monomial) => a.map((power, k) => power - b[k]);
const commonMultiple = (a: Monomial, b: Monomial) => a.map((power, k) => Math.max(power, b[k]));

class Reducer {
  constructor(
    private readonly order: MonomialOrder,
    private readonly spend: Spend,
  ) {}

  /** Cancels term `place` of p by a multiple of g. */
  cancel(p: WholePolynomial, place: number, g: WholePolynomial): WholePolynomial {
    const { factor, monomial } = p[place];
    const digits = factor.toString(16).length + g[0].factor.toString(16).length;
    this.spend((p.length + g.length) * (1 + digits / 64) + (digits / 8) ** 2);
    const common = wholeGcd(factor, g[0].factor);
    const multiple = timesTerm(g, -factor / common, quotient(monomial, head(g)));
    return primitive(collectTerms([...timesTerm(p, g[0].factor / common), ...multiple], this.order));
  }

  remainder(given: WholePolynomial, divisors: readonly WholePolynomial[]): WholePolynomial {
    let p = given;
    for (let place = 0; place < p.length;) {
      this.spend(divisors.length / 16);
      const { monomial } = p[place];
      const divisor = divisors.find((g) => divides(head(g), monomial));
      if (divisor) p = this.cancel(p, place, divisor);
      else place++;
    }
    return p;
  }

  private sorted(polynomials: readonly WholePolynomial[]): WholePolynomial[] {
    return polynomials.filter((p) => p.length > 0).sort((a, b) => this.order(head(a), head(b)));
  }

  /** The reduced basis, smallest leading monomial first. Needless pairs go by Gebauer and Möller's criteria. */
  basisOf(generators: readonly WholePolynomial[]): WholePolynomial[] {
    let basis: WholePolynomial[] = [];
    let pairs: { f: WholePolynomial; g: WholePolynomial; multiple: Monomial }[] = [];
    const add = (given: WholePolynomial) => {
      const f = this.remainder(given, basis);
      if (f.length === 0) return;
      this.spend(pairs.length + basis.length ** 2 / 16);
      const withNew = (g: WholePolynomial) => commonMultiple(head(f), head(g));
      const isCoprime = (g: WholePolynomial) => head(g).every((power, k) => power === 0 || head(f)[k] === 0);
      const fresh = basis
        .map((g) => ({ f, g, multiple: withNew(g) }))
        .sort((a, b) => this.order(a.multiple, b.multiple) || Number(isCoprime(b.g)) - Number(isCoprime(a.g)))
        .filter(({ multiple }, k, all) => !all.some((other, j) => j < k && divides(other.multiple, multiple)))
        .filter(({ g }) => !isCoprime(g));
      const needed = pairs.filter(
        (pair) =>
          !divides(head(f), pair.multiple) ||
          [pair.f, pair.g].some((g) => this.order(withNew(g), pair.multiple) === 0),
      );
      pairs = [...needed, ...fresh].sort((a, b) => this.order(b.multiple, a.multiple));
      const kept = basis.filter((g) => !divides(head(f), head(g)));
      basis = [];
      for (const g of this.sorted([...kept, f])) basis.push(this.remainder(g, basis));
    };
    this.sorted(generators.map((p) => primitive(collectTerms(p, this.order)))).forEach(add);
    for (let pair = pairs.pop(); pair; pair = pairs.pop())
      add(this.cancel(timesTerm(pair.f, 1n, quotient(pair.multiple, head(pair.f))), 0, pair.g));
    return basis;
  }
}

/**
 * The lex basis from the grevlex one, if there are finitely many zeros (Faugère, Gianni, Lazard and Mora): it is made
 * of the first linear relations between the remainders of the monomials. With a further variable t in front,
 * t remainder + combination keeps both in one polynomial.
 */
function convertToLex(basis: readonly WholePolynomial[], variables: number, spend: Spend): WholePolynomial[] {
  const { lex, grevlex } = monomialOrders;
  const reducer = new Reducer((a, b) => a[0] - b[0] || grevlex(a, b), spend);
  const divisors = basis.map((g) =>
    g.map(({ factor, monomial }) => ({ factor, monomial: [1, ...monomial] })),
  );
  const power = (place: number) => range(0, variables + 1).map((k) => Number(k === place));
  const combination = (p: WholePolynomial) => p[p.length - 1].monomial;
  const rows = new Map<string, WholePolynomial>();
  const found: WholePolynomial[] = [];
  const queue: WholePolynomial[] = [[power(0), power(-1)].map((monomial) => ({ factor: 1n, monomial }))];
  for (let next = queue.pop(); next; next = queue.pop()) {
    spend(queue.length);
    const monomial = combination(next);
    while (queue.length > 0 && lex(combination(queue[queue.length - 1]), monomial) === 0) queue.pop();
    if (found.some((g) => divides(head(g), monomial.slice(1)))) continue;
    const reduced = reducer.remainder(next, divisors);
    let p = reduced;
    for (let row; (row = rows.get(`${head(p)}`));) p = reducer.cancel(p, 0, row);
    if (head(p)[0] === 0) {
      const terms = p.map(({ factor, monomial }) => ({ factor, monomial: monomial.slice(1) }));
      found.push(primitive(collectTerms(terms, lex)));
      continue;
    }
    rows.set(`${head(p)}`, p);
    queue.push(...range(1, variables + 1).map((k) => timesTerm(reduced, 1n, power(k))));
    queue.sort((a, b) => lex(combination(b), combination(a)));
  }
  return found;
}

/** `groebnerBasis` for checked polynomials with whole coefficients. */
export function wholeGroebnerBasis(
  generators: readonly WholePolynomial[],
  options: GroebnerOptions,
): GroebnerBasis {
  const { monomialOrder = 'lex', maxOperations = 5e6 } = options;
  const variables = generators.flat()[0]?.monomial.length ?? 0;
  if (variables > MAX_VARIABLES)
    throw new DsysError('TOO_LARGE', `There are ${variables} variables; the limit is ${MAX_VARIABLES}.`);
  let operations = 0;
  function spend(count: number): void {
    if ((operations += count) > maxOperations)
      throw new DsysError(
        'TOO_LARGE',
        `The Gröbner basis needs more than ${maxOperations} operations. Raise maxOperations, or use fewer variables.`,
      );
  }
  let basis = new Reducer(monomialOrders.grevlex, spend).basisOf(generators);
  const hasFewZeros = range(0, variables).every((k) =>
    basis.some((g) => head(g)[k] === totalDegree(head(g))),
  );
  if (monomialOrder === 'lex')
    basis = hasFewZeros
      ? convertToLex(basis, variables, spend)
      : new Reducer(monomialOrders.lex, spend).basisOf(basis);
  return { basis: basis.reverse().map(monicTerms), operations: Math.ceil(operations) };
}

/**
 * The reduced Gröbner basis of polynomials with rational coefficients, each given as a list of terms. It has the
 * same common zeros, and in the lex order its last members hold only the last variables. The result is exact.
 *
 * Method: Buchberger's algorithm on whole numbers, in the grevlex order first; with finitely many zeros, linear
 * algebra gives the lex basis from that. Cost: doubly exponential at worst.
 * @throws TOO_LARGE above 32 variables or `maxOperations`, SIZE_MISMATCH, INVALID_ARGUMENT
 */
export function groebnerBasis(
  polynomials: readonly (readonly TermInput[])[],
  options: GroebnerOptions = {},
): GroebnerBasis {
  checkOptions('groebnerBasis', options, ['monomialOrder', 'maxOperations']);
  checkChoice('monomialOrder', options.monomialOrder, ['lex', 'grevlex']);
  checkCount('maxOperations', options.maxOperations, 1);
  return wholeGroebnerBasis(readMultivariate('polynomials', polynomials), options);
}
