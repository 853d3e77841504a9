// Poles by the AAA algorithm (Nakatsukasa, Sete and Trefethen, "The AAA algorithm for rational approximation"), with
// one denominator for all entries and support points in conjugate pairs, so that it is real.
import { multiply, subtract } from '../linalg/arithmetic.js';
import { complex, divide, modulus } from '../linalg/complex.js';
import {
  blockDiagonal,
  blockMatrix,
  columnRange,
  dense,
  fromFunction,
  identity,
  range,
  select,
  transpose,
  vstack,
  zeros,
} from '../linalg/dense.js';
import { qr } from '../linalg/qr.js';
import { svd } from '../linalg/svd.js';
import type { Complex, DenseMatrix } from '../linalg/types.js';
import { eigenvalues } from '../pencil/schur.js';
import { fractionColumns, modalPair } from './partial-fractions.js';
import { leadingMixtures, timesSamples, type Sample } from './samples.js';

/** The zeros of the denominator w' (sI - A)^-1 b. */
function zerosOf(support: readonly Complex[], weights: DenseMatrix): Complex[] {
  const { A, b } = modalPair(support);
  const pencil = {
    A: blockMatrix([
      [A, b],
      [transpose(weights), zeros(1, 1)],
    ]),
    E: blockDiagonal(identity(A.rows), zeros(1, 1)),
  };
  return eigenvalues(pencil)
    .sort((x, y) => Math.min(modulus(x), 1e300) - Math.min(modulus(y), 1e300))
    .slice(0, -2);
}

/** Step k has 2k - 1 poles, and yields a function that computes them. Cost of a step: O(N k^2) for N samples. */
export function* aaaSteps(samples: readonly Sample[]): Generator<() => Complex[]> {
  const mixtures = leadingMixtures(samples);
  const chosen: number[] = [];
  let open = range(0, samples.length);
  let misses = mixtures;
  for (;;) {
    const scores = open.map((k, place) =>
      samples[k].frequency === 0
        ? -1
        : Math.hypot(...select(misses, [2 * place, 2 * place + 1]).data.map((miss) => miss || 0)),
    );
    const next = open[scores.indexOf(Math.max(...scores))];
    chosen.push(next);
    open = open.filter((k) => samples[k].frequency !== samples[next].frequency);
    if (open.length < chosen.length || samples[next].frequency === 0) return;

    const support = chosen.map((k) => complex(0, samples[k].frequency));
    const cauchy = fractionColumns(
      open.map((k) => samples[k]),
      support,
    );
    const openRows = open.flatMap((k) => [2 * k, 2 * k + 1]);
    const loewner = range(0, mixtures.cols).map((entry) => {
      const values = columnRange(mixtures, entry, entry + 1);
      // The numerator's residues are the products of weights and values.
      const products = chosen.map((k) => {
        const [re, im] = values.data.subarray(2 * k, 2 * k + 2);
        return dense(2, 2, Float64Array.of(re, im, -im, re));
      });
      return subtract(
        timesSamples(select(values, openRows), cauchy),
        multiply(cauchy, blockDiagonal(...products)),
      );
    });
    const weights = columnRange(svd(vstack(...loewner.map((part) => qr(part).R))).V, cauchy.cols - 1);
    yield () => zerosOf(support, weights);

    const denominator = multiply(cauchy, weights).data;
    const residuals = loewner.map((part) => multiply(part, weights).data);
    misses = fromFunction(cauchy.rows, mixtures.cols, (i, j) => {
      const [a, b] = [residuals[j], denominator].map((x) => complex(x[i & ~1], x[i | 1]));
      return divide(a, b)[i & 1 ? 'im' : 're'];
    });
  }
}
