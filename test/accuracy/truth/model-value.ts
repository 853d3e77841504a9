// The transfer function of a model that the library has returned, by elimination in 384 bits.
import { rowsOf } from '../../support/oracle.js';
import { div, mul, precise, sub, toDouble } from './precise.js';

export function preciseTransferAt({ A, E, B, C, D }, point) {
  const [s, n] = [precise(point), A.rows];
  const [a, b, c, d] = [A, B, C, D].map((M) =>
    rowsOf(M).map((row) => row.map((re) => precise({ re, im: 0 }))),
  );
  const e = E && rowsOf(E);
  const massAt = (i: number, j: number) => precise({ re: e ? e[i][j] : Number(i === j), im: 0 });
  // The Schur complement of A - sE in [A - sE, B; C, D].
  const M = [
    ...a.map((row, i) => [...row.map((x, j) => sub(x, mul(s, massAt(i, j)))), ...b[i]]),
    ...d.map((row, i) => [...c[i], ...row]),
  ];
  for (let k = 0; k < n; k++) {
    const pivot = M.slice(k, n).reduce((best, row, i) => (row[k].e > M[best][k].e ? k + i : best), k);
    [M[k], M[pivot]] = [M[pivot], M[k]];
    if (!M[k][k].re && !M[k][k].im) return d.map((row) => row.map(() => ({ re: Infinity, im: 0 })));
    for (const row of M.slice(k + 1).filter((row) => row[k].re || row[k].im)) {
      const factor = div(row[k], M[k][k]);
      for (let j = k + 1; j < row.length; j++) row[j] = sub(row[j], mul(factor, M[k][j]));
    }
  }
  return M.slice(n).map((row) => row.slice(n).map(toDouble));
}
