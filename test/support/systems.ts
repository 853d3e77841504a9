// Seeded systems whose structure is known by construction.
import { dss } from '../../src/index.js';
import { multiply, scale, scaleBy, scaleColumns } from '../../src/linalg/arithmetic.js';
import { block, blockDiagonal, diagonal, fromFunction, identity, zeros } from '../../src/linalg/dense.js';
import { matrix } from '../../src/linalg/input.js';
import { qr } from '../../src/linalg/qr.js';
import { seededRandom } from '../../src/linalg/random.js';
import { toDense } from '../../src/linalg/sparse.js';
import { massMatrix } from '../../src/systems/state-space/system.js';

export const randomOrthogonal = (random, n: number) => qr(random.matrix(n, n)).basis();

/** A matrix with the given condition number. */
export function randomInvertible(random, n: number, condition = 4) {
  const values = Array.from({ length: n }, (_, k) => condition ** (k / Math.max(1, n - 1) - 0.5));
  return multiply(randomOrthogonal(random, n), diagonal(values), randomOrthogonal(random, n));
}

/** The same transfer function in other, dense coordinates. */
export function mixed(system, random, condition = 4) {
  const [P, Q] = [0, 1].map(() => randomInvertible(random, system.states, condition));
  const [A, E] = [system.A, massMatrix(system)].map((M) => multiply(P, toDense(M), Q));
  return dss({
    A,
    E,
    B: multiply(P, system.B),
    C: multiply(system.C, Q),
    D: system.D,
    sampleTime: system.sampleTime,
  });
}

/** The same transfer function, with each state and equation in units of up to 2^exponent. */
export function inOtherUnits(system, random, exponent = 40) {
  const draw = () =>
    new Float64Array(system.states).map(() => 2 ** Math.round(exponent * (2 * random.uniform() - 1)));
  const cols = draw();
  const rows = system.E ? draw() : cols.map((factor) => 1 / factor);
  const [A, E] = [system.A, system.E].map((M) => M && scaleBy(rows, toDense(M), cols));
  const { B, C, D, sampleTime } = system;
  return dss({ A, E, B: scaleBy(rows, B), C: scaleColumns(C, cols), D, sampleTime });
}

/** G(s / factor). */
export function sped(system, factor: number) {
  const { A, E, B, C, D } = system;
  return dss({ A: scale(factor, toDense(A)), E, B: scale(factor, B), C, D });
}

function modalBlocks(random, count: number, stable: boolean, discrete: boolean) {
  const [blocks, poles] = [[], []];
  while (poles.length < count) {
    const pair = count - poles.length > 1 && random.uniform() < 0.6;
    const [u, v] = [random.uniform(), random.uniform()];
    const radius = stable ? 0.1 + 0.8 * u : 1.2 + u;
    const angle = pair ? 0.2 + 2.7 * v : v < 0.3 ? Math.PI : 0;
    const re = discrete ? radius * Math.cos(angle) : (stable ? -0.2 : 0.2) * 25 ** u;
    const im = !pair ? 0 : discrete ? radius * Math.sin(angle) : 0.3 + 4 * v;
    blocks.push(
      matrix(
        pair
          ? [
              [re, im],
              [-im, re],
            ]
          : [[re]],
      ),
    );
    poles.push({ re, im }, ...(pair ? [{ re, im: -im }] : []));
  }
  return { blocks, poles };
}

/**
 * A system in Weierstrass form (`canonical`), the same in dense coordinates (`system`), its poles, and its stable
 * part without D. With `proper`, the input reaches only the ends of the infinite chains.
 */
export function knownSystem({
  seed = 1,
  stable = 6,
  unstable = 0,
  infiniteBlocks = [] as number[],
  proper = false,
  inputs = 2,
  outputs = 2,
  discrete = false,
  condition = 4,
}) {
  const random = seededRandom(seed);
  const [good, bad] = [
    modalBlocks(random, stable, true, discrete),
    modalBlocks(random, unstable, false, discrete),
  ];
  const shifts = infiniteBlocks.map((size) => fromFunction(size, size, (i, j) => Number(j === i + 1)));
  const A = blockDiagonal(
    zeros(0, 0),
    ...good.blocks,
    ...bad.blocks,
    ...infiniteBlocks.map((size) => identity(size)),
  );
  const E = blockDiagonal(identity(stable + unstable), ...shifts);
  const driven = [
    ...Array(stable + unstable).fill(1),
    ...infiniteBlocks.flatMap((size) => Array.from({ length: size }, (_, k) => Number(k === 0 || !proper))),
  ];
  const B = scaleBy(driven, random.matrix(A.rows, inputs));
  const C = random.matrix(outputs, A.rows);
  const sampleTime = discrete ? 0.5 : 0;
  const canonical = dss({ A, E, B, C, D: random.matrix(outputs, inputs), sampleTime });
  const stablePart = dss({
    A: block(A, 0, stable, 0, stable),
    B: block(B, 0, stable, 0, inputs),
    C: block(C, 0, outputs, 0, stable),
    sampleTime,
  });
  return {
    system: mixed(canonical, random, condition),
    canonical,
    stablePart,
    poles: [...good.poles, ...bad.poles],
    random,
  };
}
