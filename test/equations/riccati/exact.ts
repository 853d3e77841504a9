// The stabilizing Riccati solution by the matrix sign function, in integers with 512 bits after the point.

const BITS = 512n;
const ONE = 1n << BITS;
const UNIT = 2 ** 512;

const grid = (rows, cols, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));
const each = (a, map) => a.map((row, i) => row.map((x, j) => map(x, i, j)));
const eye = (n, size = ONE) => grid(n, n, (i, j) => (i === j ? size : 0n));
const flip = (a) => grid(a[0].length, a.length, (i, j) => a[j][i]);
const plus = (a, b, sign = 1n) => each(a, (x, i, j) => x + sign * b[i][j]);
const minus = (a) => each(a, (x) => -x);
const times = (a, b) =>
  grid(a.length, b[0].length, (i, j) => a[i].reduce((sum, x, k) => sum + x * b[k][j], 0n) >> BITS);
const blocks = (...rows) => rows.flatMap(([a, b]) => a.map((row, i) => [...row, ...b[i]]));
const size = (x) => (x < 0n ? -x : x);

function divide(a, b) {
  const [n, rows] = [a.length, blocks([a, b])];
  for (let k = 0; k < n; k++) {
    for (let i = k; i < n; i++)
      if (size(rows[i][k]) > size(rows[k][k])) [rows[k], rows[i]] = [rows[i], rows[k]];
    const pivot = rows[k].map((x) => (x << BITS) / rows[k][k]);
    rows.forEach(
      (row, i) =>
        (rows[i] = i === k ? pivot : row[k] ? row.map((x, j) => x - ((row[k] * pivot[j]) >> BITS)) : row),
    );
  }
  return rows.map((row) => row.slice(n));
}

/** X and F as rows of doubles. In discrete time R is raised by 2^-150, so that it may be singular. */
export function exactRiccati(equation, discrete = false) {
  const read = (M) => each(M, (x) => BigInt(Math.round(x * UNIT)));
  const [A, B, Q] = [equation.A, equation.B, equation.Q].map(read);
  const [n, m] = [A.length, B[0].length];
  const R = plus(equation.R ? read(equation.R) : eye(m), eye(m, discrete ? ONE >> 150n : 0n));
  const S = equation.S ? read(equation.S) : grid(n, m, () => 0n);
  const [G, cross] = [times(B, divide(R, flip(B))), divide(R, flip(S))];
  const [a, q] = [plus(A, times(B, cross), -1n), minus(plus(Q, times(S, cross), -1n))];
  const [M, L] = [blocks([a, eye(n, 0n)], [q, eye(n)]), blocks([eye(n), G], [eye(n, 0n), flip(a)])];
  let Z = discrete ? divide(plus(M, L), plus(M, L, -1n)) : blocks([a, minus(G)], [q, minus(flip(a))]);
  for (let [step, moves] = [0, true]; moves; step++) {
    if (step > 300) throw new Error('An eigenvalue lies on the boundary.');
    const before = Z;
    Z = each(plus(Z, divide(Z, eye(2 * n))), (x) => x / 2n);
    moves = plus(Z, before, -1n)
      .flat()
      .some((x) => size(x) > ONE >> 100n);
  }
  const W = plus(Z, eye(2 * n));
  const [left, right] = [W.map((row) => row.slice(0, n)), W.map((row) => row.slice(n))];
  const X = minus(divide(times(flip(right), right), times(flip(right), left)));
  const BX = times(flip(B), X);
  const F = minus(divide(discrete ? plus(R, times(BX, B)) : R, plus(discrete ? times(BX, A) : BX, flip(S))));
  return { X: each(X, (x) => Number(x) / UNIT), F: each(F, (x) => Number(x) / UNIT) };
}
