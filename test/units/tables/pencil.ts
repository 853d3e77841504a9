import { addProduct, multiply, subtract, timesTranspose } from '../../../src/linalg/arithmetic.js';
import { zeros } from '../../../src/linalg/dense.js';
import { maxAbs } from '../../../src/linalg/norms.js';
import {
  diskFunction,
  kroneckerForm,
  minimalCover,
  orderedQz,
  pencilEigenvalues,
} from '../../../src/pencil/index.js';
import { isInvariant, liesIn } from '../../support/implicit.js';
import { basisBack, drawPencil, fields, indexNames, pencilIn, pick, valuesBack } from '../algebra.js';
import { beside } from '../answers.js';
import type { Table } from '../sweep.js';
import { changed, dual, restored } from '../units.js';

const regular = [
  { finite: [-2, -0.5, 0.3, 3] },
  { infinite: [1, 2], finite: [-1.5, 0.4, 2] },
  { infinite: [3], finite: [-3, -0.2] },
];
const structures = [
  ...regular,
  { right: [0, 2], infinite: [2], finite: [-1, 2], left: [1] },
  { right: [3], finite: [0.5] },
  { infinite: [1], left: [0, 3] },
  { right: [1], left: [2] },
];
const drawn = (list, random, seed: number) => drawPencil(pick(list, seed), random, seed);
const structureBack = (result, u) => ({
  ...fields(result, `${indexNames} normalRank`),
  finite: valuesBack(result.finite, u),
});

/** What Q' (A - sE) Z misses, as a part of 1. */
const missOf = (given, form) =>
  beside(
    ['A', 'E'].map(
      (key) =>
        maxAbs(subtract(timesTranspose(multiply(form.Q, form[key]), form.Z), given[key])) /
        maxAbs(given[key]),
    ),
    1,
  );

export const table: Table = {
  entry: './pencil',
  rows: [
    {
      name: 'pencilEigenvalues',
      cases: 14,
      run(u, random, seed) {
        const { A, E } = pencilIn(u, drawn(structures, random, seed));
        return structureBack(pencilEigenvalues(A, E), u);
      },
    },
    {
      name: 'kroneckerForm',
      cases: 7,
      run(u, random, seed) {
        const given = pencilIn(u, drawn(structures, random, seed));
        const form = kroneckerForm(given.A, given.E, { infinite: pick(['first', 'last'], seed >> 1) });
        return { ...structureBack(form, u), blocks: form.blocks, miss: missOf(given, form) };
      },
    },
    {
      name: 'orderedQz',
      cases: 6,
      run(u, random, seed) {
        const given = pencilIn(u, drawn(regular, random, seed));
        const form = orderedQz(given.A, given.E, { select: 'leftHalfPlane' });
        const finite = form.eigenvalues.filter(({ re }) => re < Infinity);
        return {
          ...fields(form, 'count infiniteBlocks'),
          chosen: valuesBack(finite.slice(0, form.count), u),
          others: valuesBack(finite.slice(form.count), u),
          miss: missOf(given, form),
        };
      },
    },
    {
      name: 'diskFunction',
      cases: 6,
      changes: ['gain', 'states', 'order'],
      run(u, random, seed) {
        const { A, E } = pencilIn(u, drawn(regular, random, seed));
        const cols = u.states(A.cols);
        return restored(diskFunction(A, E).projector, dual(cols), cols);
      },
    },
    {
      name: 'minimalCover',
      run(u, random, seed) {
        const n = 6;
        const [A, E, B1, B2] = [n, n, 1, 1 + (seed % 3)].map((cols) => random.matrix(n, cols));
        const [rows, cols, inputs] = [u.equations(n), u.states(n), u.inputs(B2.cols)];
        const cover = minimalCover({
          A: changed(A, rows, cols, u.time),
          E: changed(E, rows, cols),
          B1: changed(B1, rows, undefined, u.gains.C),
          B2: changed(B2, rows, inputs, u.gains.B * u.time),
        });
        // A least cover is seldom unique, but the feedback must hold it.
        const F = restored(cover.F, dual(inputs), cols, 1 / u.gains.B);
        const V = basisBack(cover.basis, dual(cols));
        return {
          ...fields(cover, 'dimension indices'),
          holds:
            isInvariant({ A: addProduct(A, 1, B2, F), E, B: zeros(n, 0) }, V) && liesIn(B1, multiply(E, V)),
        };
      },
    },
  ],
};
