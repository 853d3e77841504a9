import { checkChoice, checkCount, checkOptions } from '../arguments/checks.js';
import { weightedSum } from '../linalg/combination.js';
import { fromFunction, transpose, zeros } from '../linalg/dense.js';
import { assemble } from '../linalg/sparse.js';
import type { SparseMatrix } from '../linalg/types.js';
import { makeSecondOrder, type SecondOrderSystem } from '../systems/second-order/second-order.js';
import { checkModelSize } from './size.js';

export interface PlateOptions {
  /** `'rayleigh'` by default. `'local'` adds a damper at the tip, so that the modes are coupled. */
  readonly damping?: 'rayleigh' | 'local' | 'none' | undefined;
  /** `'clamped'` by default. `'free'` leaves three rigid-body modes. */
  readonly support?: 'clamped' | 'free' | undefined;
}

const [YOUNG, POISSON, DENSITY] = [210e9, 0.3, 7850];
const [LENGTH, HEIGHT, THICKNESS] = [1, 0.25, 0.01];
/** About 1% of critical damping at the first and at the tenth mode. */
const [PER_MASS, PER_STIFFNESS] = [24, 4e-7];
const TIP_DAMPER = 500;

/** Integrals over a row of linear elements of the products of the shape functions, and their slopes, of nodes a and b. */
function lineIntegrals(nodes: number, length: number) {
  const h = length / (nodes - 1);
  const elements = (a: number) => Number(a > 0) + Number(a < nodes - 1);
  return {
    values: (a: number, b: number) => (a === b ? 2 * elements(a) : 1) * (h / 6),
    slopes: (a: number, b: number) => (a === b ? elements(a) : -1) / h,
    slopeAndValue: (a: number, b: number) => (a === b ? Number(a > 0) - Number(a < nodes - 1) : a - b) / 2,
  };
}

/**
 * A steel plate of 1 m by 0.25 m by 10 mm that vibrates in its plane, by bilinear finite elements, with at least the
 * given number of coordinates and hardly more. M and K are symmetric, and positive definite if the left edge is
 * clamped. The inputs are the forces along and across the plate on the upper half of the right edge, in newtons; the
 * outputs are the mean displacements there, in metres.
 * @throws INVALID_ARGUMENT for fewer than 8 coordinates.
 */
export function elasticPlate(
  coordinates: number,
  options: PlateOptions = {},
): SecondOrderSystem<SparseMatrix> {
  checkCount('coordinates', coordinates ?? null, 8);
  checkOptions('elasticPlate', options, ['damping', 'support']);
  const { damping = 'rayleigh', support = 'clamped' } = options;
  checkChoice('damping', damping, ['rayleigh', 'local', 'none']);
  checkChoice('support', support, ['clamped', 'free']);
  const high = Math.max(2, Math.round(Math.sqrt(checkModelSize(10 * coordinates) / 80)));
  const first = Number(support === 'clamped');
  const long = first + Math.ceil(coordinates / (2 * high));
  const n = 2 * high * (long - first);
  const place = (x: number, y: number) => 2 * ((x - first) * high + y);
  const [X, Y] = [lineIntegrals(long, LENGTH), lineIntegrals(high, HEIGHT)];

  /** `block` gives the entries xx, xy, yx and yy between the nodes (x, y) and (u, v). */
  const assembled = (block: (x: number, y: number, u: number, v: number) => number[]) =>
    assemble(n, n, (put) => {
      for (let x = first; x < long; x++)
        for (let y = 0; y < high; y++)
          for (let u = Math.max(first, x - 1); u < Math.min(long, x + 2); u++)
            for (let v = Math.max(0, y - 1); v < Math.min(high, y + 2); v++)
              block(x, y, u, v).forEach(
                (value, k) => value && put(place(x, y) + (k >> 1), place(u, v) + (k & 1), value),
              );
    });
  const M = assembled((x, y, u, v) =>
    [1, 0, 0, 1].map((one) => one * DENSITY * THICKNESS * X.values(x, u) * Y.values(y, v)),
  );
  const [normal, shear] = [(YOUNG * THICKNESS) / (1 - POISSON ** 2), (YOUNG * THICKNESS) / (2 + 2 * POISSON)];
  const K = assembled((x, y, u, v) => {
    const [xx, yy] = [X.slopes(x, u) * Y.values(y, v), X.values(x, u) * Y.slopes(y, v)];
    const [xy, yx] = [
      X.slopeAndValue(x, u) * Y.slopeAndValue(v, y),
      X.slopeAndValue(u, x) * Y.slopeAndValue(y, v),
    ];
    const lateral = POISSON * normal;
    return [
      normal * xx + shear * yy,
      lateral * xy + shear * yx,
      lateral * yx + shear * xy,
      normal * yy + shear * xx,
    ];
  });
  const tip = place(long - 1, 0) + 1;
  const damper = assemble(n, n, (put) => put(tip, tip, TIP_DAMPER));
  const weights = damping === 'none' ? [0, 0, 0] : [PER_MASS, PER_STIFFNESS, Number(damping === 'local')];
  const loaded = Math.floor(high / 2);
  const B = fromFunction(n, 2, (i, k) => Number(i >= n - 2 * loaded && i % 2 === k) / loaded);
  const D = weightedSum(weights, [M, K, damper]);
  return makeSecondOrder(
    { M, D, K, B, C: transpose(B), Cv: zeros(2, n), Du: zeros(2, 2) },
    { sampleTime: 0 },
  );
}
