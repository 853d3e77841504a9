// Large sparse models whose poles and responses are known in closed form.
import { dss, ss } from '../../src/index.js';
import { fromFunction, range } from '../../src/linalg/dense.js';
import { assemble } from '../../src/linalg/sparse.js';

/** Entries that meet are summed. */
export const fromEntries = (n, entries) =>
  assemble(n, n, (put) => entries.forEach(([i, j, x]) => put(i, j, x)));

/** The sum of weight^2 / (s - pole), where a complex pole stands for the mean of its pair. */
export function modalModel(modes, sampleTime = 0) {
  const [entries, port] = [[], []];
  for (const { re, im = 0, weight = 1 } of modes) {
    const k = port.push(weight) - 1;
    entries.push([k, k, re]);
    if (im) entries.push([k, k + 1, im], [k + 1, k, -im], [port.push(0) - 1, k + 1, re]);
  }
  return ss({ A: fromEntries(port.length, entries), B: port.map((x) => [x]), C: [port], sampleTime });
}

export function modalValue(modes, s) {
  const value = { re: 0, im: 0 };
  for (const { re, im = 0, weight = 1 } of modes)
    for (const side of [im, -im]) {
      const share = weight ** 2 / 2 / ((s.re - re) ** 2 + (s.im - side) ** 2);
      value.re += share * (s.re - re);
      value.im -= share * (s.im - side);
    }
  return value;
}

/** Real poles over these decades from -1 on, with a DC gain of 1. */
export const realModes = (count, decades = 2) =>
  range(0, count).map((k) => {
    const rate = 10 ** ((decades * k) / count);
    return { re: -rate, weight: Math.sqrt(rate / count) };
  });

export const chainEntries = (n, middle, side = 1) =>
  range(0, n).flatMap((k) => [
    [k, k, middle],
    ...(k
      ? [
          [k, k - 1, side],
          [k - 1, k, side],
        ]
      : []),
  ]);

/** A rod with the poles -leak - 4 sin^2(k pi / (2n + 2)), heated at its first node. */
export const cooledRod = (n, leak, sensors = [0], E = undefined) =>
  dss({
    A: fromEntries(n, chainEntries(n, -2 - leak)),
    E:
      E ??
      fromEntries(
        n,
        range(0, n).map((k) => [k, k, 1]),
      ),
    B: fromFunction(n, 1, (i) => Number(i === 0)),
    C: fromFunction(sensors.length, n, (i, j) => Number(j === sensors[i])),
  });
