// Polynomials and transfer functions without any rounding. Every double is an integer times a power of two.

/** (c[0] + c[1] x + ...) 2^e. The zero polynomial has no coefficients. */
export interface Exact {
  c: bigint[];
  e: number;
}

const view = new DataView(new ArrayBuffer(8));

function split(x: number): [bigint, number] {
  view.setFloat64(0, Math.abs(x));
  const e = Math.max(1, view.getUint16(0) >> 4) - 1075;
  let [whole, shift] = [x / 2 ** (e >> 1) / 2 ** (e - (e >> 1)), 0];
  while (whole % 2 === 0) [whole, shift] = [whole / 2, shift + 1];
  return [BigInt(whole), e + shift];
}

/** Integers with one common exponent. */
export function integers(values: number[]): Exact {
  const parts = values.map((x) => (x === 0 ? undefined : split(x)));
  const e = parts.some(Boolean) ? Math.min(...parts.map((part) => part?.[1] ?? Infinity)) : 0;
  return { c: parts.map((part) => (part ? part[0] << BigInt(part[1] - e) : 0n)), e };
}

const trimmed = ({ c, e }: Exact): Exact => ({ c: c.slice(0, c.findLastIndex(Boolean) + 1), e });

/** From coefficients with the highest power first. */
export const exact = (coefficients: number[]) => trimmed(integers([...coefficients].reverse()));

export function plus(a: Exact, b: Exact, sign = 1n): Exact {
  const e = Math.min(a.e, b.e);
  const term = (p: Exact, k: number) => (p.c[k] ?? 0n) << BigInt(p.e - e);
  const length = Math.max(a.c.length, b.c.length);
  return trimmed({ c: Array.from({ length }, (_, k) => term(a, k) + sign * term(b, k)), e });
}

export function times(...factors: Exact[]): Exact {
  return factors.reduce(
    (a, b) => {
      const c = Array(a.c.length + b.c.length).fill(0n);
      a.c.forEach((x, i) => b.c.forEach((y, j) => (c[i + j] += x * y)));
      return trimmed({ c, e: a.e + b.e });
    },
    exact([1]),
  );
}

export function withRoots(roots): Exact {
  const factors = roots.flatMap(({ re, im }) => {
    const linear = exact([1, -re]);
    return im === 0 ? [linear] : im > 0 ? [plus(times(linear, linear), times(exact([im]), exact([im])))] : [];
  });
  return times(...factors);
}

/** p(x + 1). */
export function shifted({ c, e }: Exact): Exact {
  const result = [...c];
  for (let low = 0; low < c.length; low++)
    for (let k = c.length - 2; k >= low; k--) result[k] += result[k + 1];
  return { c: result, e };
}

/** The value at a complex double, as integers with an exponent. */
export function exactValue({ c, e }: Exact, point) {
  const { c: parts, e: unit } = integers([point.re, point.im, 1]);
  const [[x, y], step] = [parts, BigInt(-unit)];
  let [re, im, shift] = [0n, 0n, 0n];
  for (let k = c.length - 1; k >= 0; k--, shift += step)
    [re, im] = [re * x - im * y + (c[k] << shift), re * y + im * x];
  return { re, im, e: e + unit * (c.length - 1) };
}

/** Bareiss's elimination of n unknowns: the last pivot is the determinant, and what is left its multiple of the Schur complement. */
function eliminated(rows: bigint[][], n: number): bigint[] {
  let [previous, sign] = [1n, 1n];
  for (let k = 0; k < n; k++) {
    const pivot = rows.findIndex((row, i) => i >= k && i < n && row[k] !== 0n);
    if (pivot !== k) [rows[k], rows[pivot], sign] = [rows[pivot], rows[k], -sign];
    for (const row of rows.slice(k + 1))
      for (let j = k + 1; j < row.length; j++)
        row[j] = (row[j] * rows[k][k] - row[k] * rows[k][j]) / previous;
    previous = rows[k][k];
  }
  return [previous, ...rows.slice(n).flatMap((row) => row.slice(n))].map((x) => sign * x);
}

/** Far from the small whole numbers, which are often poles. */
const FIRST_NODE = 1009n;

/** The polynomial with integer coefficients that has these values at FIRST_NODE, FIRST_NODE + 1, and so on. */
function interpolated(values: bigint[]): Exact {
  const differences = [...values];
  for (let level = 1; level < values.length; level++)
    for (let k = values.length - 1; k >= level; k--)
      differences[k] = (differences[k] - differences[k - 1]) / BigInt(level);
  return differences.reduceRight(
    (p, difference, k) =>
      plus(times(p, { c: [-FIRST_NODE - BigInt(k), 1n], e: 0 }), { c: [difference], e: 0 }),
    exact([]),
  );
}

/** D + C(s) K(s)^-1 B as fractions with the denominator det K. K and C are lists of matrices, lowest power first. */
export function fractionsOf(K: number[][][], B: number[][], C: number[][][], D: number[][]) {
  const [n, m] = [B.length, D[0].length];
  const rows = [
    ...B.map((b, i) => K.map((M, power) => [...M[i], ...b.map((x) => (power ? 0 : x))])),
    ...D.map((d, i) => C.map((M, power) => [...M[i].map((x) => -x), ...d.map((x) => (power ? 0 : x))])),
  ].map((powers) => integers(powers.flat()));
  const rowAt = ({ c }: Exact, s: bigint) =>
    c
      .slice(0, n + m)
      .map((_, j) => c.reduceRight((sum, x, k) => (k % (n + m) === j ? sum * s + x : sum), 0n));
  const values = Array.from({ length: (K.length - 1) * n + C.length }, (_, k) =>
    eliminated(
      rows.map((row) => rowAt(row, FIRST_NODE + BigInt(k))),
      n,
    ),
  );
  const [den, ...nums] = values[0].map((_, k) => interpolated(values.map((all) => all[k])));
  return D.map((row, i) => row.map((_, j) => ({ num: { ...nums[i * m + j], e: rows[n + i].e }, den })));
}
