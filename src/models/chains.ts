// Chains of masses, springs and dampers.
import { checkChoice, checkCount, checkOptions } from '../arguments/checks.js';
import { weightedSum } from '../linalg/combination.js';
import { fromFunction, transpose, zeros } from '../linalg/dense.js';
import { assemble } from '../linalg/sparse.js';
import type { SparseMatrix } from '../linalg/types.js';
import { makeSecondOrder, type SecondOrderSystem } from '../systems/second-order/second-order.js';
import { checkModelSize } from './size.js';

export interface ChainOptions {
  /** `'local'` by default. */
  readonly damping?: 'local' | 'none' | undefined;
}

const GROUND = -1;

/** Links [first, second, constant] between masses, or from the ground to a mass. */
function linked(n: number, links: [number, number, number][]): SparseMatrix {
  return assemble(n, n, (put) => {
    for (const [i, j, value] of links) {
      put(j, j, value);
      if (i === GROUND) continue;
      put(i, i, value);
      put(i, j, -value);
      put(j, i, -value);
    }
  });
}

function perMass(n: number, link: (i: number) => [number, number, number]): SparseMatrix {
  return linked(
    n,
    Array.from({ length: n }, (_, i) => link(i)),
  );
}

/**
 * Masses 1, 2, 3, 1, 2, 3, ... in a row, joined by springs of stiffness 10, with the first tied to a wall. The damping
 * is 0.1 M + 0.05 K with dampers of 2 and 1 at the ends. The input pushes both ends; the output is twice the position
 * of the second mass plus that of the last.
 * @throws INVALID_ARGUMENT for fewer than 2 masses.
 */
export function springChain(masses: number, options: ChainOptions = {}): SecondOrderSystem<SparseMatrix> {
  checkCount('masses', masses ?? null, 2);
  checkOptions('springChain', options, ['damping']);
  checkChoice('damping', options.damping, ['local', 'none']);
  const n = checkModelSize(2 * masses) / 2;
  const M = perMass(n, (i) => [GROUND, i, 1 + (i % 3)]);
  const K = perMass(n, (i) => [i - 1, i, 10]);
  const dampers = linked(n, [
    [GROUND, 0, 2],
    [GROUND, n - 1, 1],
  ]);
  const D = options.damping === 'none' ? linked(n, []) : weightedSum([0.1, 0.05, 1], [M, K, dampers]);
  const B = fromFunction(n, 1, (i) => Number(i === 0 || i === n - 1));
  const C = fromFunction(1, n, (_, i) => 2 * Number(i === 1) + Number(i === n - 1));
  return makeSecondOrder({ M, D, K, B, C, Cv: zeros(1, n), Du: zeros(1, 1) }, { sampleTime: 0 });
}

/**
 * Three rows of `length` masses each, which run from a wall to one common mass: 3 `length` + 1 coordinates, lightly
 * damped, with three dampers. The input pushes all masses and the output is the sum of all positions. This is the
 * oscillator of Truhar and Veselic in its customary parameters.
 * @throws INVALID_ARGUMENT unless `length` is a positive whole number.
 */
export function tripleChain(length: number): SecondOrderSystem<SparseMatrix> {
  checkCount('length', length ?? null, 1);
  const n = checkModelSize(6 * length + 2) / 2;
  const [last, springs] = [n - 1, [10, 20, 1]];
  const row = (i: number) => Math.floor(i / length);
  const M = perMass(n, (i) => [GROUND, i, i === last ? 10 : row(i) + 1]);
  const rows = perMass(n, (i) => [i % length === 0 ? GROUND : i - 1, i, springs[row(i)] ?? 50]);
  const ends = linked(
    n,
    springs.map((stiffness, k) => [(k + 1) * length - 1, last, stiffness]),
  );
  const K = weightedSum([1, 1], [rows, ends]);
  const dampers = linked(
    n,
    [0, length - 1, 2 * length].map((i) => [GROUND, i, 5]),
  );
  const D = weightedSum([0.002, 0.002, 1], [M, K, dampers]);
  const B = fromFunction(n, 1, () => 1);
  return makeSecondOrder(
    { M, D, K, B, C: transpose(B), Cv: zeros(1, n), Du: zeros(1, 1) },
    { sampleTime: 0 },
  );
}
