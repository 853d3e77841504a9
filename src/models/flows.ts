// Transport and flow models with algebraic equations.
import { checkCount, checkOptions } from '../arguments/checks.js';
import { transpose } from '../linalg/dense.js';
import { seededRandom } from '../linalg/random.js';
import { assemble, combineSparse, scaleMatrix } from '../linalg/sparse.js';
import { semiExplicitIndex1, stokesIndex2 } from '../systems/classes/block-classes.js';
import { joinBlocks } from '../systems/classes/blocks.js';
import type { StateSpace } from '../systems/state-space/system.js';
import { checkModelSize } from './size.js';
import { banded, eighths, tridiagonal } from './stencils.js';

/**
 * Diffusion, convection and growth on a line of `nodes` points, coupled to an elliptic equation: index 1, with
 * 2 `nodes` states, two inputs, two outputs and one unstable pole, near 11.
 * @throws INVALID_ARGUMENT for fewer than 8 nodes.
 */
export function convectionIndex1(nodes: number): StateSpace {
  checkCount('nodes', nodes ?? null, 8);
  checkModelSize(2 * nodes);
  const [n, q] = [nodes, nodes + 1];
  return semiExplicitIndex1({
    E11: tridiagonal(n, 1 / 6, 4 / 6, 1 / 6),
    A11: tridiagonal(n, q * q + 2 * q, 20 - 2 * q * q, q * q - 2 * q),
    A12: banded(n, [0, 1]),
    A21: banded(n, [0, 5]),
    A22: tridiagonal(n, 1, -3, 1),
    B1: eighths(n, [1, 5], 10),
    B2: eighths(n, [3, 7]),
    C1: transpose(eighths(n, [2, 6], 80 / n)),
    C2: transpose(eighths(n, [0, 4], 8 / n)),
  });
}

interface Fluid {
  readonly viscosity: number;
  /** The speed of the mean flow along x. */
  readonly drift: number;
  readonly growth: number;
  /** By how much the density rises from the first velocity to the last. */
  readonly stratification: number;
}

/** A staggered grid on the unit square, with the pressure of the last cell held at zero. */
function staggeredFlow(cells: number, { viscosity, drift, growth, stratification }: Fluid): StateSpace {
  checkCount('cells', cells ?? null, 3);
  const [half, pressures] = [cells * (cells - 1), cells * cells - 1];
  const n = checkModelSize(2 * half + pressures) - pressures;
  const diffusion = viscosity * cells * cells;
  /** Each velocity with its place (x, y) in a grid of this width, and its number k. */
  function forEachVelocity(visit: (k: number, x: number, y: number, width: number) => void): void {
    for (let k = 0; k < n; k++) {
      const width = k < half ? cells - 1 : cells;
      visit(k, (k % half) % width, Math.floor((k % half) / width), width);
    }
  }
  const A11 = assemble(n, n, (put) =>
    forEachVelocity((k, x, y, width) => {
      put(k, k, growth - 4 * diffusion);
      if (x > 0) put(k, k - 1, diffusion + (drift * cells) / 2);
      if (x < width - 1) put(k, k + 1, diffusion - (drift * cells) / 2);
      if (y > 0) put(k, k - width, diffusion);
      if (y < half / width - 1) put(k, k + width, diffusion);
    }),
  );
  const A12 = assemble(n, pressures, (put) =>
    forEachVelocity((k, x, y) => {
      const behind = x + y * cells;
      const ahead = behind + (k < half ? 1 : cells);
      put(k, behind, cells);
      if (ahead < pressures) put(k, ahead, -cells);
    }),
  );
  return stokesIndex2({
    E11: assemble(n, n, (put) => forEachVelocity((k) => put(k, k, 1 + (stratification * k) / n))),
    A11,
    A12,
    B1: eighths(n, [0, 5]),
    C1: transpose(eighths(n, [1, 3, 6], 80 / n)),
  });
}

/**
 * Stokes flow in a square of `cells` x `cells`: index 2, symmetric and stable, with 3 cells^2 - 2 cells - 1 states
 * (velocities, then pressures), two inputs and three outputs.
 * @throws INVALID_ARGUMENT for fewer than 3 cells.
 */
export function stokesFlow(cells: number): StateSpace {
  return staggeredFlow(cells, { viscosity: 1, drift: 0, growth: 0, stratification: 0 });
}

/** As `stokesFlow`, with a mean flow and a source term that makes a few poles unstable, up to about 45 cells. */
export function oseenIndex2(cells: number): StateSpace {
  return staggeredFlow(cells, { viscosity: 0.1, drift: 1, growth: 9, stratification: 1 });
}

/**
 * A stable discrete-time system of index 2 with 2 `size` dynamic states, 0.4 `size` random constraints, three inputs
 * and two outputs. A constraint has about 0.1 `size` entries, and at most 500.
 * @throws INVALID_ARGUMENT for a size below 10.
 */
export function piezoIndex2Discrete(size: number, options: { seed?: number | undefined } = {}): StateSpace {
  checkCount('size', size ?? null, 10);
  checkOptions('piezoIndex2Discrete', options, ['seed']);
  checkCount('seed', options.seed);
  const constraints = Math.round(0.4 * size);
  const entries = Math.min(500, Math.ceil(0.1 * size));
  checkModelSize(2 * size + constraints * entries);
  const random = seededRandom(options.seed);
  const M = banded(size, [0, 1], [3, -6], [-9, 3], [9, -3]);
  const K = banded(size, [9, -3], [3, -9], [-3, 9]);
  const mirrored = banded(size, [-9, -3], [-3, -9], [3, 9]);
  const A11 = joinBlocks(
    [size, size],
    [size, size],
    [
      [M, mirrored],
      [K, combineSparse(0.8, M, 1.1, K)],
    ],
  );
  const A12 = assemble(2 * size, constraints, (put) => {
    const draw = (top: number, j: number) =>
      put(top + Math.floor(size * random.uniform()), j, 0.05 * random.uniform());
    for (let j = 0; j < constraints; j++) {
      // An entry of its own keeps each constraint independent of the others.
      put(j, j, 0.05 * random.uniform());
      for (let k = 1; k < entries; k++) draw(0, j);
      for (let k = 0; k < entries / 50; k++) draw(size, j);
    }
  });
  return stokesIndex2({
    E11: banded(2 * size, [0, 2]),
    A11: scaleMatrix(0.05, A11),
    A12,
    B1: assemble(2 * size, 3, (put) => [0, 1, 2].forEach((k) => put(size + k, k, 1))),
    C1: assemble(2, 2 * size, (put) => [0, 1].forEach((k) => put(k, k, 1))),
    sampleTime: -1,
  });
}
