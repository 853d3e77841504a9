// The polynomial equations of all covers of a given size, in exact arithmetic.
import { DsysError } from '../../lib/errors.js';
import { checkChoice, checkCount, checkOptions } from '../arguments/checks.js';
import { range } from '../linalg/dense.js';
import { toRows, type MatrixInput } from '../linalg/input.js';
import { binomial, subsets } from '../linalg/subsets.js';
import type { DenseMatrix } from '../linalg/types.js';
import { wholeGroebnerBasis, type GroebnerBasis, type GroebnerOptions } from '../polynomial/groebner.js';
import {
  collectTerms,
  monomialOrders,
  primitive,
  readRational,
  timesTerm,
  wholeGcd,
  type WholePolynomial,
} from '../polynomial/multivariate.js';
import { readImplicit, readSubspace, type ImplicitInput } from './system.js';

export interface CoverEquationOptions extends GroebnerOptions {
  /** The number of columns T that are added to J. */
  readonly columns: number;
  /** The rank of N E [J, T], where N annihilates B. */
  readonly rank: number;
}

const [MAX_STATES, MAX_UNKNOWNS, MAX_MINORS, MAX_TERMS] = [16, 32, 5000, 5e5];

function requireWithin(count: number, limit: number, what: string): void {
  if (count > limit)
    throw new DsysError(
      'TOO_LARGE',
      `The cover equations have more than ${limit} ${what}. dynamicCover finds one least cover at any size.`,
    );
}

/** A multiple of M with whole entries, where each entry stands for the decimal that it prints as. */
function wholeRows(M: DenseMatrix): bigint[][] {
  const rows = toRows(M).map((row) => row.map((entry) => readRational('An entry', entry)));
  const common = rows.flat().reduce((all, [, below]) => (all / wholeGcd(all, below)) * below, 1n);
  return rows.map((row) => row.map(([above, below]) => above * (common / below)));
}

/** The combinations of the rows that are zero in the first `count` columns, without these. */
function eliminateColumns(given: bigint[][], count: number): bigint[][] {
  let rows = given;
  for (const j of range(0, count)) {
    const pivot = rows.find((row) => row[j] !== 0n);
    if (!pivot) continue;
    rows = rows
      .filter((row) => row !== pivot)
      .map((row) => row.map((entry, k) => entry * pivot[j] - pivot[k] * row[j]))
      .map((row) => {
        const content = row.reduce(wholeGcd, 0n) || 1n;
        return row.map((entry) => entry / content);
      });
  }
  return rows.map((row) => row.slice(count));
}

/** All minors of this order, each by expansion along its first row. */
function minors(M: WholePolynomial[][], order: number, one: WholePolynomial): WholePolynomial[] {
  const known = new Map<string, WholePolynomial>();
  let terms = 0;
  function minor(rows: number[], cols: number[]): WholePolynomial {
    if (rows.length === 0) return one;
    const key = `${rows};${cols}`;
    const products = () =>
      cols.flatMap((col, k) => {
        const [entry, cofactor] = [M[rows[0]][col], minor(rows.slice(1), cols.toSpliced(k, 1))];
        requireWithin((terms += 1 + entry.length * cofactor.length), MAX_TERMS, 'terms');
        return entry.flatMap(({ factor, monomial }) =>
          timesTerm(cofactor, k % 2 ? -factor : factor, monomial),
        );
      });
    const value = known.get(key) ?? collectTerms(products(), monomialOrders.lex);
    known.set(key, value);
    return value;
  }
  const width = M[0]?.length ?? 0;
  requireWithin(binomial(M.length, order) * binomial(width, order), MAX_MINORS, 'minors');
  return subsets(M.length, order).flatMap((rows) => subsets(width, order).map((cols) => minor(rows, cols)));
}

/**
 * The reduced Gröbner basis of the conditions under which V = [J, T] satisfies A V in E V + B with N E V of the given
 * `rank`: all minors of order rank + 1 of [N E V, N A V] vanish. The variables are the entries of T, column by column.
 * A zero of the basis is a cover if N E V has exactly that rank there. Entries stand for the decimals that they print
 * as, and the result is exact.
 *
 * Cost: doubly exponential at worst.
 * @throws TOO_LARGE above 16 states, 32 unknowns, 5000 minors or `maxOperations`; SIZE_MISMATCH.
 */
export function coverEquations(
  system: ImplicitInput,
  J: MatrixInput,
  options: CoverEquationOptions,
): GroebnerBasis {
  checkOptions('coverEquations', options, ['columns', 'rank', 'monomialOrder', 'maxOperations']);
  const { columns, rank, ...groebner } = options;
  checkCount('columns', columns ?? NaN, 1);
  checkCount('rank', rank ?? NaN);
  checkChoice('monomialOrder', groebner.monomialOrder, ['lex', 'grevlex']);
  checkCount('maxOperations', groebner.maxOperations, 1);
  const given = readImplicit('coverEquations', system);
  const fixed = readSubspace('J', J, given);
  const n = given.A.cols;
  requireWithin(Math.max(n, given.A.rows), MAX_STATES, 'states');
  requireWithin(Math.max(n, 1) * columns, MAX_UNKNOWNS, 'unknowns');

  const [B, E, A, covered] = [given.B, given.E, given.A, fixed].map(wholeRows);
  const rows = eliminateColumns(
    B.map((row, i) => [...row, ...E[i], ...A[i]]),
    given.B.cols,
  );
  const monomial = (variable?: number) => range(0, n * columns).map((k) => Number(k === variable));
  const timesV = (row: bigint[]) =>
    [
      ...range(0, fixed.cols).map((j) =>
        row.map((entry, i) => ({ factor: entry * covered[i][j], monomial: monomial() })),
      ),
      ...range(0, columns).map((j) => row.map((factor, i) => ({ factor, monomial: monomial(i + j * n) }))),
    ].map((terms) => collectTerms(terms, monomialOrders.lex));
  const M = rows.map((row) => [...timesV(row.slice(0, n)), ...timesV(row.slice(n))]);
  const equations = minors(M, rank + 1, [{ factor: 1n, monomial: monomial() }]);
  return wholeGroebnerBasis(equations.filter((p) => p.length > 0).map(primitive), groebner);
}
