// Where many designs are right, the rows take the design back to the first units and judge it there.
import { ok } from 'node:assert';
import { dss, poles } from '../../../src/index.js';
import { addProduct, negate, symmetricPart, transposeTimes } from '../../../src/linalg/arithmetic.js';
import { complexMultiply } from '../../../src/linalg/complex-matrix.js';
import { hstack, vstack } from '../../../src/linalg/dense.js';
import { maxAbs } from '../../../src/linalg/norms.js';
import { leastEigenvalue } from '../../../src/linalg/symmetric.js';
import * as s from '../../../src/synthesis/index.js';
import { rowsOf } from '../../support/oracle.js';
import { curablePlant, leastOnSweep, loopOf } from '../../support/positive-real.js';
import { knownSystem } from '../../support/systems.js';
import { unordered } from '../answers.js';
import { list, rowOn, stateSpaces, without } from '../makes.js';
import type { Row, Table } from '../sweep.js';
import { dual, joined, restored, type Units } from '../units.js';
import { plain, points, rootsBack, times, valueAt } from '../values.js';

const plants = without(stateSpaces, 'modes circuit constrained');
const unstable = 'unstable unstable-descriptor sampled-unstable';

const gainBack = (F, G, u: Units) => restored(F, dual(u.inputs(G.inputs)), u.states(G.states), 1 / u.gains.B);

/** The poles of the first model under the feedback that was found for the changed one. */
const closedPoles = (F, G, u: Units) =>
  poles(dss({ A: addProduct(G.A, 1, G.B, gainBack(F, G, u)), E: G.E, B: G.B, C: G.C })).finite;

/** A little more damped, in either kind of time. */
const damped = (G) => (z) =>
  G.sampleTime
    ? times(0.8 / Math.max(1, z.re ** 2 + z.im ** 2), z)
    : { re: -1.3 * Math.abs(z.re) - 0.1, im: z.im };
const inTime = (values, G, u: Units) => values.map((z) => times(u.rate(G), z));

/** One control, one disturbance and three faults, in their order. */
function faultCase(u: Units, random, seed: number) {
  const options = { stable: 3, unstable: 1, inputs: 5, outputs: 3, discrete: seed % 2 === 1 };
  const G = knownSystem({
    ...options,
    infiniteBlocks: [[], [1], [3]][seed % 3],
    seed: 1e9 * random.uniform(),
  }).system;
  const inputs = u.axis('ports', 'inputs', 5, false);
  const other = u.system(G, { inputs });
  /** Which inputs of G reach the residual. */
  function reach({ model, order }) {
    const read = joined(
      { ...u.outputs(3), factors: u.outputs(3).factors.map((factor) => factor * u.gain) },
      { factors: [1 / inputs.factors[0]], from: [0] },
    );
    const R = restored(valueAt(model, times(u.rate(G), points[1])), undefined, dual(read));
    const value = valueAt(G, points[1]);
    const entries = list(5, (j) => [...value.data.subarray(6 * j, 6 * j + 6), Number(j === 0), 0]);
    const whole = { kind: 'complex' as const, rows: 4, cols: 5, data: Float64Array.from(entries.flat()) };
    const sizes = rowsOf(complexMultiply(R, whole))[0].map(
      ({ re, im }) => Math.hypot(re, im) / maxAbs(R) / maxAbs(whole),
    );
    return { order, seen: sizes.map((size) => (size > 1e-5 ? 'yes' : size < 1e-10 ? 'no' : `${size}`)) };
  }
  return { other, reach };
}
const channels = { disturbances: [1], faults: [2, 3, 4] };
const signatures = [
  [0, 1, 1],
  [1, 0, 1],
];

const faultRows: Row[] = [
  {
    name: 'achievableSignatures',
    run: (u, random, seed) => plain(s.achievableSignatures(faultCase(u, random, seed).other, channels)),
  },
  {
    name: 'faultDetector',
    run(u, random, seed) {
      const { other, reach } = faultCase(u, random, seed);
      const found = s.faultDetector(other, channels);
      return { ...reach(found), warnings: found.warnings };
    },
  },
  {
    name: 'faultIsolationBank',
    run(u, random, seed) {
      const { other, reach } = faultCase(u, random, seed);
      const { detectors, warnings } = s.faultIsolationBank(other, { ...channels, signatures });
      return { detectors: detectors.map(reach), warnings };
    },
  },
];

export const table: Table = {
  entry: './synthesis',
  rows: [
    ...faultRows,
    rowOn('movableEigenvalues', stateSpaces, (G, u) => {
      const { movable, immovable, ...rest } = plain(s.movableEigenvalues(u.system(G)));
      return { ...rest, movable: rootsBack(movable, G, u), immovable: rootsBack(immovable, G, u) };
    }),
    rowOn(
      'placeEigenvalues',
      plants,
      (G, u) => {
        const wanted = inTime(poles(G).finite.map(damped(G)), G, u);
        const { F, eigenvalues, warnings } = s.placeEigenvalues(u.system(G), wanted);
        return { said: rootsBack(eigenvalues, G, u), found: unordered(closedPoles(F, G, u), 0.1), warnings };
      },
      { tolerance: 1e-6 },
    ),
    rowOn('stabilize', `${unstable} integrating`, (G, u) => {
      const { F, eigenvalues, warnings } = s.stabilize(u.system(G));
      return { said: rootsBack(eigenvalues, G, u), found: unordered(closedPoles(F, G, u), 0.1), warnings };
    }),
    rowOn('shiftEigenvalues', plants, (G, u) => {
      const all = poles(G).finite;
      const from = all.filter(({ re }) => Math.abs(re - all.at(-1).re) < 1e-9);
      const options = { from: inTime(from, G, u), to: inTime(from.map(damped(G)), G, u) };
      const { F, moved, warnings } = s.shiftEigenvalues(u.system(G), options);
      return { moved: rootsBack(moved, G, u), found: unordered(closedPoles(F, G, u), 0.1), warnings };
    }),
    rowOn('bernoulliFeedback', unstable, (G, u) => {
      const { F, unstablePoles, stable, warnings } = s.bernoulliFeedback(u.system(G));
      return {
        moved: rootsBack(unstablePoles, G, u),
        found: unordered(closedPoles(F, G, u), 0.1),
        stable,
        warnings,
      };
    }),
    // The cost weighs outputs against inputs, so only the other units leave it alone.
    rowOn(
      'riccatiFeedback',
      `${unstable} standard index-2`,
      (G, u) => {
        const { F, stable, warnings } = s.riccatiFeedback(u.system(G));
        return { F: gainBack(F, G, u), stable, warnings };
      },
      { changes: ['time', 'states', 'order'], tolerance: 1e-6 },
    ),
    rowOn('esprCertificate', 'passive passive-descriptor', (G, u) => {
      const other = u.system(G, { outputs: u.inputs(G.inputs) });
      const { P, model, warnings } = s.esprCertificate(other);
      const cols = u.states(G.states);
      const rows = G.E ? u.equations(G.states) : dual(cols);
      // Where B and C take unequal shares of the gain, the states have changed their unit too.
      const back = restored(
        restored(P, dual(rows), cols, u.gains.C),
        undefined,
        undefined,
        1 / (u.gains.B * u.time),
      );
      const supply = vstack(negate(transposeTimes(back, hstack(G.A, G.B))), hstack(G.C, G.D));
      ok(leastEigenvalue(symmetricPart(supply)) > 0, 'P proves nothing');
      return { states: model.states, warnings };
    }),
    {
      name: 'esprSynthesis',
      run(u, random, seed) {
        const G = curablePlant(random, 2 + (seed % 2), seed % 3, { direct: seed % 2 === 0 });
        const [w, drive, read] = ['w', 'u', 'y'].map((name) => u.axis('ports', name, 2));
        const other = u.system(G, { inputs: joined(w, drive), outputs: joined(w, read) });
        const { model: K, warnings } = s.esprSynthesis(other, { controls: [2, 3], measurements: [2, 3] });
        const B = restored(K.B, undefined, dual(read), u.time);
        const size = maxAbs(B);
        const back = dss({
          A: restored(K.A, undefined, undefined, u.time),
          B: restored(B, undefined, undefined, size),
          C: restored(K.C, dual(drive), undefined, 1 / (size * u.gain)),
          D: restored(K.D, dual(drive), dual(read), 1 / u.gain),
        });
        const loop = dss(loopOf(G, back));
        ok(
          poles(loop).finite.every(({ re }) => re < 0) && leastOnSweep(loop, 30) > 0,
          'The loop is not ESPR',
        );
        return { states: K.states, warnings };
      },
    },
  ],
};
