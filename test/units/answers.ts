// How two answers are compared. An answer is plain data:
//   - whole structures are walked, and booleans, strings and null must be equal;
//   - a number must agree to the tolerance, relative to itself;
//   - a matrix, a list of numbers or a complex number must agree relative to its largest entry;
//   - `unordered` and `beside` say otherwise. A top-level `warnings` is not compared, but noted.
import { rowsOf } from '../support/oracle.js';

class Numbers {
  constructor(
    readonly values: { re: number; im: number }[],
    readonly floor: number,
    readonly inAnyOrder: boolean,
  ) {}
}

const isComplex = (x) => typeof x?.re === 'number' && typeof x.im === 'number';
const isScalar = (x) => typeof x === 'number' || isComplex(x);
const isMatrix = (x) => ['dense', 'complex', 'sparse'].includes(x?.kind);
const size = ({ re, im }) => Math.hypot(re, im);

function flat(value): { re: number; im: number }[] {
  if (isScalar(value)) return [typeof value === 'number' ? { re: value, im: 0 } : value];
  return (isMatrix(value) ? rowsOf(value) : Array.from(value)).flatMap(flat);
}

/** Real or complex numbers in any order, each relative to its own size or to `floor`. */
export const unordered = (values, floor = 0) => new Numbers(flat(values), floor, true);

/** Numbers, matrices or nested lists of them as one whole, relative to the largest entry or to `floor`. */
export const beside = (values, floor = 0) => new Numbers(flat(values), floor, false);

function distance(a, b, scale: number): number {
  if (a.re === b.re && a.im === b.im) return 0;
  const relative = Math.hypot(a.re - b.re, a.im - b.im) / scale;
  return Number.isNaN(relative) ? Infinity : relative;
}

function numbersApart(actual: Numbers, { values, floor, inAnyOrder }: Numbers): number {
  if (actual.values.length !== values.length) return Infinity;
  const largest = values.map(size).reduce((most, x) => (x < Infinity ? Math.max(most, x) : most), floor);
  const rest = [...actual.values];
  return values.reduce((worst, z, k) => {
    if (!inAnyOrder) return Math.max(worst, distance(rest[k], z, largest));
    const nearest = rest.sort((a, b) => distance(b, z, 1) - distance(a, z, 1)).pop();
    return Math.max(worst, distance(nearest, z, Math.max(size(z), floor)));
  }, 0);
}

const isNumeric = (x) =>
  isScalar(x) || isMatrix(x) || ArrayBuffer.isView(x) || (Array.isArray(x) && x.every(isScalar));

const shown = (x) =>
  JSON.stringify(x, (_, v) =>
    isComplex(v) ? (v.im ? `${v.re}${v.im < 0 ? '' : '+'}${v.im}i` : String(v.re)) : v,
  )?.slice(0, 160);

/** The largest relative difference, and where it is. */
export function difference(actual, expected, path = ''): { error: number; where: string } {
  const [a, b] = [actual, expected].map((x) => (isNumeric(x) ? beside(x) : x));
  const found = (error: number, x = a, y = b) => ({ error, where: `${path}: ${shown(x)}, not ${shown(y)}` });
  if (a instanceof Numbers && b instanceof Numbers) return found(numbersApart(a, b), a.values, b.values);
  if (!a || !b || typeof a !== 'object' || typeof b !== 'object') return found(a === b ? 0 : Infinity);
  return [...new Set([...Object.keys(a), ...Object.keys(b)])]
    .filter((key) => path !== '' || key !== 'warnings')
    .map((key) => difference(a[key], b[key], `${path}.${key}`))
    .reduce((worst, next) => (next.error > worst.error ? next : worst), { error: 0, where: path });
}
