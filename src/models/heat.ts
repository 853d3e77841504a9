import { checkCount } from '../arguments/checks.js';
import { fromFunction, range, sum, zeros } from '../linalg/dense.js';
import { fromTriplets } from '../linalg/sparse.js';
import { makeSystem, type SparseSystem } from '../systems/state-space/system.js';
import { checkModelSize } from './size.js';

type Patch = (x: number, y: number) => boolean;

const heaters: Patch[] = [(x) => x <= 0.5, (_, y) => y >= 0.5];
const sensors: Patch[] = [
  (x, y) => x >= 0.5 && y <= 0.5,
  (x, y) => Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5)) <= 0.25,
];

function heatModel(side: number, dimension: number): SparseSystem {
  checkCount('side', side ?? null, 1);
  const n = checkModelSize(side ** dimension);
  const h = 1 / (side + 1);
  const mass = (offset: number) => (offset === 0 ? 4 : 1) * (h / 6);
  const stiffness = (offset: number) => (offset === 0 ? 2 : -1) / h;
  const strides = range(0, dimension).map((axis) => side ** axis);
  const stencil = range(0, 3 ** dimension).map((code) => {
    const offsets = strides.map((_, axis) => (Math.floor(code / 3 ** axis) % 3) - 1);
    const e = offsets.reduce((product, offset) => product * mass(offset), 1);
    const a = -e * sum(offsets.map((offset) => stiffness(offset) / mass(offset)));
    return { offsets, step: sum(offsets.map((offset, axis) => offset * strides[axis])), a, e };
  });

  const count = (3 * side - 2) ** dimension;
  const [rowIndices, columnIndices] = [new Int32Array(count), new Int32Array(count)];
  const [a, e] = [new Float64Array(count), new Float64Array(count)];
  for (let node = 0, k = 0; node < n; node++) {
    const place = strides.map((stride) => Math.floor(node / stride) % side);
    for (const entry of stencil) {
      if (entry.offsets.some((offset, axis) => place[axis] + offset < 0 || place[axis] + offset === side))
        continue;
      rowIndices[k] = node + entry.step;
      columnIndices[k] = node;
      e[k] = entry.e;
      a[k++] = entry.a;
    }
  }
  const [A, E] = [a, e].map((values) =>
    fromTriplets({ rows: n, cols: n, rowIndices, columnIndices, values }),
  );

  const covers = (patch: Patch, node: number) =>
    Number(patch(((node % side) + 1) / (side + 1), ((Math.floor(node / side) % side) + 1) / (side + 1)));
  const sizes = sensors.map((patch) => sum(fromFunction(n, 1, (node) => covers(patch, node)).data));
  const B = fromFunction(n, heaters.length, (node, k) => h ** dimension * covers(heaters[k], node));
  const C = fromFunction(sensors.length, n, (k, node) => covers(sensors[k], node) / sizes[k]);
  return makeSystem({ A, E, B, C, D: zeros(C.rows, B.cols) }, { sampleTime: 0 });
}

/**
 * Heat conduction in the unit square with its edge held at zero, by bilinear finite elements on `side` x `side`
 * inner nodes: side^2 states, with E and -A symmetric positive definite. The inputs heat the left and the upper
 * half; the outputs are the mean temperatures of the lower right quarter and of the centre.
 * @throws INVALID_ARGUMENT unless `side` is a positive whole number.
 */
export function heat2d(side: number): SparseSystem {
  return heatModel(side, 2);
}

/** As `heat2d`, in the unit cube: side^3 states. Heaters and sensors reach through its whole depth. */
export function heat3d(side: number): SparseSystem {
  return heatModel(side, 3);
}
