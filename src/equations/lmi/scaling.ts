// Scalings of the rows of each inequality and of the unknowns, so that a margin means the same in every direction.
import { divideColumns, scaleBy } from '../../linalg/arithmetic.js';
import { range } from '../../linalg/dense.js';
import { columnNorms, powerOfTwo } from '../../linalg/norms.js';
import { homogenized, type Inequality } from './operator.js';
import type { Program } from './problem.js';

/** Inequality k becomes diag(rows[k]) F(x) diag(rows[k]), with x = diag(unknowns) times the new unknowns. */
export interface LmiScaling {
  readonly rows: Float64Array[];
  readonly unknowns: Float64Array;
}

const SWEEPS = 12;

function forEachEntry({ G }: Inequality, visit: (i: number, u: number, size: number) => void): void {
  G.data.forEach((value, k) => value && visit(k % G.rows, Math.floor(k / G.rows), Math.abs(value)));
}

/** Ruiz's sweeps: changes `rows` until the largest coefficient of each row and of each unknown is near 1. */
function equilibrate(inequalities: Inequality[], count: number, rows: Float64Array[]): LmiScaling {
  const unknowns = new Float64Array(count);
  for (let sweep = 0; ; sweep++) {
    unknowns.fill(0);
    const heights = inequalities.map((inequality, k) => {
      const height = new Float64Array(inequality.G.cols);
      forEachEntry(inequality, (i, u, size) => (height[u] = Math.max(height[u], rows[k][i] * size)));
      for (const { unknown, u, v, weight } of inequality.dyads)
        unknowns[unknown] = Math.max(unknowns[unknown], Math.abs(weight) * height[u] * height[v]);
      return height;
    });
    unknowns.forEach((largest, k) => (unknowns[k] = 1 / (largest || 1)));
    if (sweep === SWEEPS) break;
    inequalities.forEach((inequality, k) => {
      const partner = new Float64Array(inequality.G.cols);
      for (const { unknown, u, v, weight } of inequality.dyads) {
        const size = Math.abs(weight) * unknowns[unknown];
        partner[u] = Math.max(partner[u], size * heights[k][v]);
        partner[v] = Math.max(partner[v], size * heights[k][u]);
      }
      const largest = new Float64Array(inequality.G.rows);
      forEachEntry(inequality, (i, u, size) => (largest[i] = Math.max(largest[i], size * partner[u])));
      largest.forEach((size, i) => size && (rows[k][i] = Math.sqrt(rows[k][i] / size)));
    });
  }
  // The last unknown multiplies the constants, and has to stay 1.
  const root = powerOfTwo(Math.sqrt(unknowns[count - 1]));
  return {
    rows: rows.map((factors) => factors.map((factor) => powerOfTwo(factor) * root)),
    unknowns: unknowns.subarray(0, -1).map((factor) => powerOfTwo(factor) / root ** 2),
  };
}

/** Row factors from the least-squares fit of the logarithms of all coefficients to zero, by conjugate gradients. */
function fitLogarithms(inequalities: Inequality[], count: number): Float64Array[] {
  // Each equation asks that x[a] + x[b] + x[c] + log = 0, for the factors of rows, columns of G and unknowns.
  // A row's factor enters with the opposite sign.
  const equations: { places: number[]; log: number }[] = [];
  let size = count;
  const firstRows = inequalities.map((inequality) => {
    const [firstRow, firstColumn] = [size, size + inequality.G.rows];
    const occupied = new Set<number>();
    forEachEntry(inequality, (i, u, entry) => {
      occupied.add(u);
      equations.push({ places: [firstRow + i, firstColumn + u], log: -Math.log2(entry) });
    });
    for (const { unknown, u, v } of inequality.dyads)
      if (occupied.has(u) && occupied.has(v))
        equations.push({ places: [unknown, firstColumn + u, firstColumn + v], log: 0 });
    size = firstColumn + inequality.G.cols;
    return firstRow;
  });
  const gradient = (x: Float64Array, withLogs: number) => {
    const result = new Float64Array(size);
    for (const { places, log } of equations) {
      const residual = places.reduce((total, k) => total + x[k], withLogs * log);
      for (const k of places) result[k] += residual;
    }
    return result;
  };
  const dot = (a: Float64Array, b: Float64Array) => a.reduce((total, value, k) => total + value * b[k], 0);
  const x = new Float64Array(size);
  const residual = gradient(x, 1);
  let [direction, squares] = [residual.slice(), dot(residual, residual)];
  for (let step = 0; step < size && squares > 1e-4; step++) {
    const image = gradient(direction, 0);
    const length = squares / dot(direction, image);
    for (const k of range(0, size)) {
      x[k] -= length * direction[k];
      residual[k] -= length * image[k];
    }
    const previous = squares;
    squares = dot(residual, residual);
    direction = direction.map((value, k) => residual[k] + (squares / previous) * value);
  }
  return firstRows.map((first, k) => x.slice(first, first + inequalities[k].G.rows).map((log) => 2 ** -log));
}

/**
 * From `'given'` units, the scaling stays near them and ignores rounding noise in the data. From `'fitted'` ones, it
 * is the same for all units, but noise can mislead it.
 */
export function findLmiScaling({ inequalities, unknowns }: Program, start: 'given' | 'fitted'): LmiScaling {
  const whole = inequalities.map((inequality) => homogenized(inequality, unknowns));
  const rows =
    start === 'fitted'
      ? fitLogarithms(whole, unknowns + 1)
      : whole.map(({ G }) => new Float64Array(G.rows).fill(1));
  return equilibrate(whole, unknowns + 1, rows);
}

export function scaleProgram(program: Program, { rows, unknowns }: LmiScaling): Program {
  return {
    unknowns: program.unknowns,
    cost: program.cost?.map((weight, k) => weight * unknowns[k]),
    inequalities: program.inequalities.map(({ constant, G, dyads }, k) => {
      // The solver squares G, so its sizes go into the weights, which the unknowns' factors bring near 1.
      const scaled = scaleBy(rows[k], G);
      const heights = columnNorms(scaled).map((norm) => norm && powerOfTwo(norm));
      return {
        constant: scaleBy(rows[k], constant, rows[k]),
        G: divideColumns(scaled, heights),
        dyads: dyads.map((dyad) => ({
          ...dyad,
          weight: dyad.weight * (heights[dyad.u] * heights[dyad.v] * unknowns[dyad.unknown]),
        })),
      };
    }),
  };
}
