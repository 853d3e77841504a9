// Units of the states that even out the Hamiltonian matrix [A G; Q -A'] and keep its structure.
import { solve } from '../../linalg/lu.js';
import { addIdentity } from '../../linalg/arithmetic.js';
import { at, zeros } from '../../linalg/dense.js';
import { forEachNonzero } from '../../linalg/sparse.js';
import type { DenseMatrix } from '../../linalg/types.js';

/** Only the sizes of the entries matter. */
export type HamiltonianBlocks = Readonly<Record<'A' | 'G' | 'Q', DenseMatrix>>;

const [FITS, MAX_SWEEPS, SETTLED_RATIO] = [6, 50, 1.3];
/** Decides the units that the data leave free. */
const RIDGE = 1e-9;

/**
 * The logarithms of the units that bring all entries nearest to one level, which is the last unknown. The scaled matrix
 * does not depend on the given units. Entries that stay far below the level lose their say, for they may be rounding.
 */
function fitLogarithms({ A, G, Q }: HamiltonianBlocks): Float64Array {
  const n = A.rows;
  let logs: Float64Array | undefined;
  for (let fit = 0; fit < FITS; fit++) {
    const [normal, side] = [zeros(n + 1, n + 1), zeros(n + 1, 1)];
    function include(value: number, i: number, a: number, j: number, b: number): void {
      const log = Math.log2(Math.abs(value));
      const below = logs ? Math.min(0, log + a * logs[i] + b * logs[j] - logs[n]) : 0;
      const weight = 1 / (1 + below * below);
      const [places, signs] = [
        [i, j, n],
        [a, b, -1],
      ];
      for (let p = 0; p < 3; p++) {
        side.data[places[p]] -= weight * signs[p] * log;
        for (let q = 0; q < 3; q++)
          normal.data[places[p] * (n + 1) + places[q]] += weight * signs[p] * signs[q];
      }
    }
    forEachNonzero(A, (i, j, value) => include(value, i, -1, j, 1));
    for (const [M, sign] of [
      [G, -1],
      [Q, 1],
    ] as const)
      forEachNonzero(M, (i, j, value) => {
        if (i === j || at(M, i, i) === 0) include(value, i, sign, j, sign);
      });
    logs = solve(addIdentity(normal, RIDGE), side).data;
  }
  return (logs as Float64Array).subarray(0, n);
}

/**
 * Powers of two d for which D^-1 A D, D^-1 G D^-1 and D Q D have a small norm, whatever units they came in: sweeps as
 * in Benner, "Symplectic balancing of Hamiltonian matrices", from a fit of the logarithms. Cost: O(n^3).
 */
export function symplecticScaling(blocks: HamiltonianBlocks): Float64Array {
  const [A, G, Q] = [blocks.A.data, blocks.G.data, blocks.Q.data];
  const d = fitLogarithms(blocks).map((log) => 2 ** log);
  const n = d.length;
  for (let [sweep, settled] = [0, false]; sweep < MAX_SWEEPS && !settled; sweep++) {
    settled = true;
    for (let i = 0; i < n; i++) {
      let [rising, falling] = [0, 0];
      for (let j = 0, k = i * n; j < n; j++, k++) {
        rising += Math.abs((A[k] * d[i]) / d[j]) + Math.abs(Q[k] * d[i] * d[j]);
        falling += Math.abs((A[j * n + i] * d[j]) / d[i]) + Math.abs(G[k] / d[i] / d[j]);
      }
      const ratio = falling / rising;
      if (!(ratio > 0 && ratio < Infinity) || Math.max(ratio, 1 / ratio) < SETTLED_RATIO) continue;
      d[i] *= Math.cbrt(ratio);
      settled = false;
    }
  }
  return d.map((unit) => 2 ** Math.round(Math.log2(unit)));
}
