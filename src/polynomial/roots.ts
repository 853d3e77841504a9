// Between the coefficients of a polynomial and its roots.
import { DsysError } from '../../lib/errors.js';
import type { DenseMatrix } from '../../lib/matrix-types.js';
import { complex, distance, formatComplex, modulus } from '../linalg/complex.js';
import { fromFunction, identity } from '../linalg/dense.js';
import type { Complex } from '../linalg/types.js';
import { eigenvalues } from '../pencil/schur.js';
import { twofoldEigenvalues } from '../pencil/twofold-spectrum.js';
import { polynomialProduct, trimPolynomial, type Polynomial } from './scalar.js';

const MAX_ROOTS = 5000;
/** Up to this degree, twice the working precision takes less than a second. */
export const MAX_ACCURATE_ROOTS = 200;
/** Roots this close, relative to their size, count as conjugate or as real. */
const CONJUGATE_TOLERANCE = 1e-10;

/** `solve` gives the eigenvalues of A - s diag(lead, 1, ..., 1), whose entries are the coefficients without any rounding. */
function companionRoots(
  polynomial: Polynomial,
  solve: (A: DenseMatrix, lead: number) => Complex[],
): Complex[] {
  const p = trimPolynomial(polynomial);
  const n = p.findLastIndex((value) => value !== 0);
  if (n < 0) return [];
  if (n > MAX_ROOTS)
    throw new DsysError(
      'TOO_LARGE',
      `The degree is ${n}, but roots are found only up to degree ${MAX_ROOTS}.`,
    );
  // In units of the mean root, the monic coefficients stay in range even where those of p span all of it.
  const exponents = p.map((value) => Math.floor(Math.log2(Math.abs(value))));
  const shift = n && Math.round((exponents[n] - exponents[0]) / n);
  const mantissa = (k: number) => p[k] / 2 ** Math.min(exponents[k], 1023);
  const coefficient = (k: number) =>
    p[k] && mantissa(k) * 2 ** (Math.min(exponents[k], 1023) - Math.min(exponents[0], 1023) - k * shift);
  const A = fromFunction(n, n, (i, j) => (i === 0 ? -coefficient(j + 1) : Number(i === j + 1)));
  const scaled = A.data.every(Number.isFinite) ? solve(A, mantissa(0)) : [complex(Infinity)];
  const roots = scaled.map(({ re, im }) => complex(re * 2 ** shift, im * 2 ** shift));
  if (!roots.every((root) => Number.isFinite(modulus(root))))
    throw new DsysError('OVERFLOW', 'The roots of the polynomial span more than double precision can hold.');
  return [...roots, ...p.slice(n + 1).map(() => complex(0))].sort((a, b) => a.re - b.re || a.im - b.im);
}

const withFirstRow = (A: DenseMatrix, map: (entry: number) => number): DenseMatrix => ({
  ...A,
  data: A.data.map((entry, k) => (k % A.rows ? entry : map(entry))),
});

const plainEigenvalues = (A: DenseMatrix, lead: number) =>
  eigenvalues({ A: withFirstRow(A, (entry) => entry / lead) });

/**
 * The roots by rising real part, as eigenvalues of the balanced companion matrix. Conjugates and roots at 0 are
 * exact. A constant, zero included, has none. Cost: O(n^3).
 * @throws TOO_LARGE above degree 5000, OVERFLOW
 */
export const rootsOf = (polynomial: Polynomial): Complex[] => companionRoots(polynomial, plainEigenvalues);

/** The same in twice the working precision, up to degree 200: the roots of these very coefficients, however crowded. */
export function accurateRoots(polynomial: Polynomial): Complex[] {
  return companionRoots(polynomial, (A, lead) => {
    const E = withFirstRow(identity(A.rows), (entry) => entry && lead);
    return (
      (A.rows <= MAX_ACCURATE_ROOTS && twofoldEigenvalues({ A, E })?.finite) || plainEigenvalues(A, lead)
    );
  });
}

/** s - z for a real z, or (s - z)(s - conj z). */
export function realFactor({ re, im }: Complex): number[] {
  return im === 0 ? [1, 0 - re] : [1, 0 - 2 * re, re * re + im * im];
}

/**
 * The real roots, and the upper one of each complex pair.
 * @throws INVALID_ARGUMENT if a root lacks its conjugate. `name` is the list's name in that message.
 */
export function pairConjugates(name: string, roots: readonly Complex[]): Complex[] {
  const isReal = (root: Complex) => Math.abs(root.im) <= CONJUGATE_TOLERANCE * Math.abs(root.re);
  const rest = roots.filter((root) => !isReal(root));
  const paired = roots.filter(isReal).map(({ re }) => complex(re));
  for (let root = rest.shift(); root; root = rest.shift()) {
    const mirror = complex(root.re, -root.im);
    const partner = rest.findIndex(
      (other) => distance(other, mirror) <= CONJUGATE_TOLERANCE * modulus(mirror),
    );
    if (partner < 0)
      throw new DsysError(
        'INVALID_ARGUMENT',
        `${name} holds ${formatComplex(root)} without its conjugate. Add ${formatComplex(mirror)}.`,
      );
    rest.splice(partner, 1);
    paired.push(complex(root.re, Math.abs(root.im)));
  }
  return paired;
}

/** Each next root is the farthest from those before it, which keeps the partial products from cancelling. */
export function lejaOrder(roots: readonly Complex[]): Complex[] {
  const rest = roots.map((root) => ({ root, score: 0 })).sort((a, b) => modulus(a.root) - modulus(b.root));
  const ordered: Complex[] = [];
  for (let next = rest.pop(); next; next = rest.pop()) {
    const { re, im } = next.root;
    ordered.push(next.root);
    for (const item of rest)
      for (const part of im ? [im, -im] : [0])
        item.score += Math.log(distance(item.root, complex(re, part)) || Number.MIN_VALUE);
    rest.sort((a, b) => a.score - b.score);
  }
  return ordered;
}

/**
 * The monic polynomial with these roots.
 * @throws INVALID_ARGUMENT if a root lacks its conjugate, OVERFLOW
 */
export function fromRoots(roots: readonly Complex[], name = 'roots'): number[] {
  const p = polynomialProduct(...lejaOrder(pairConjugates(name, roots)).map(realFactor));
  if (!p.every(Number.isFinite))
    throw new DsysError('OVERFLOW', `The coefficients of the polynomial with these ${name} overflow.`);
  return p;
}
