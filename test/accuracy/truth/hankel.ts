// Hankel singular values and H2 norms from stable poles and their residues, in the Takenaka-Malmquist basis.
import { abs } from '../../support/oracle.js';
import { add, conj, div, mul, ONE, sub, toDouble, TWO, ZERO } from './precise.js';

/** One-sided Jacobi rotations on real columns. */
function singularValues(columns: Float64Array[]): number[] {
  const dot = (x, y) => {
    let total = 0;
    for (let k = 0; k < x.length; k++) total += x[k] * y[k];
    return total;
  };
  const floor = 1e-22 * Math.max(0, ...columns.map((x) => dot(x, x)));
  for (let turns = true; turns;) {
    turns = false;
    for (const [i, x] of columns.entries())
      for (const y of columns.slice(0, i)) {
        const [a, b, c] = [dot(x, x), dot(y, y), dot(x, y)];
        if (Math.abs(c) <= 1e-10 * Math.sqrt(a * b) + floor) continue;
        const angle = Math.atan((2 * c) / (a - b)) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        for (let k = 0; k < x.length; k++) [x[k], y[k]] = [cos * x[k] + sin * y[k], cos * y[k] - sin * x[k]];
        turns = true;
      }
  }
  return columns.map((x) => Math.sqrt(dot(x, x))).sort((a, b) => b - a);
}

/** Each function of the basis at each pole, without its `norm`. It ends when the rest is below 1e-11 of `size`. */
function basisAt(poles, weights: number[], size: number) {
  const [basis, rates] = [[], poles.map((pole) => -toDouble(pole).re)];
  for (let blaschke = poles.map(() => ONE); ;) {
    const left = blaschke.map((factor, k) => (abs(toDouble(factor)) * weights[k]) / rates[k]);
    const next = left.indexOf(Math.max(...left));
    if (!(left[next] > 1e-11 * size)) return basis;
    const values = poles.map((pole, k) => div(blaschke[k], add(pole, conj(poles[next]))));
    basis.push({ values, norm: Math.sqrt(2 * rates[next]) });
    blaschke = values.map((value, k) => mul(value, sub(poles[k], poles[next])));
  }
}

/** The sum of x[k] y[k]: in doubles, unless its terms are so large that their rounding would show beside `size`. */
function product(x, y, size: number) {
  let [re, im, terms] = [0, 0, 0];
  x.doubles.forEach((a, k) => {
    const b = y.doubles[k];
    const [u, v] = [a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re];
    [re, im, terms] = [re + u, im + v, terms + Math.abs(u) + Math.abs(v)];
  });
  if (terms < 1e4 * size) return { re, im };
  return toDouble(x.values.reduce((total, a, k) => add(total, mul(a, y.values[k])), ZERO));
}

const inBoth = (values) => ({ values, doubles: values.map(toDouble) });

/**
 * `modes` have a `pole` and the rows of a `residue`. In discrete time the pole is z - 1, and the bilinear map, which
 * keeps the Gramians, takes it to continuous time. `size` is a gain that matters, to which the results are accurate.
 */
export function hankelData(modes, discrete: boolean, size: number) {
  if (modes.length === 0) return { values: [], energy: 0 };
  const stretches = modes.map(({ pole }) => (discrete ? div(ONE, add(TWO, pole)) : ONE));
  const poles = modes.map(({ pole }, k) => mul(pole, stretches[k]));
  const unit = discrete ? 2 : 1;
  const weights = modes.map(
    ({ residue }, k) =>
      Math.max(...residue.flat().map((x) => abs(toDouble(x)))) * abs(toDouble(stretches[k])) ** 2,
  );
  const basis = basisAt(poles, weights, size).map(({ values, norm }) => ({ ...inBoth(values), norm }));
  const [outputs, inputs, order] = [modes[0].residue.length, modes[0].residue[0].length, basis.length];
  // The real form [X -Y; Y X] of X + iY has each singular value twice.
  const columns = Array.from({ length: 2 * inputs * order }, () => new Float64Array(2 * outputs * order));
  const energies = [];
  for (let i = 0; i < outputs; i++)
    for (let j = 0; j < inputs; j++)
      for (const [a, left] of basis.entries()) {
        const terms = modes.map(({ residue }, k) => mul(mul(residue[i][j], stretches[k]), left.values[k]));
        energies.push(left.norm * abs(toDouble(terms.reduce(add))));
        const row = inBoth(terms.map((term, k) => mul(term, stretches[k])));
        for (const [b, right] of basis.entries()) {
          const norm = (unit * left.norm * right.norm) / size;
          const { re, im } = product(row, right, 1 / norm);
          const [top, first] = [2 * (i * order + a), 2 * (j * order + b)];
          columns[first].set([norm * re, norm * im], top);
          columns[first + 1].set([-norm * im, norm * re], top);
        }
      }
  const values = singularValues(columns).flatMap((value, k) => (k % 2 ? [] : [value * size]));
  return { values, energy: Math.sqrt(unit) * Math.hypot(...energies) };
}
