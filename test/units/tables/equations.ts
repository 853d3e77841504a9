import * as e from '../../../src/equations/index.js';
import {
  addIdentity,
  scale,
  symmetricPart,
  timesTranspose,
  transposeTimes,
} from '../../../src/linalg/arithmetic.js';
import { identity } from '../../../src/linalg/dense.js';
import { randomInvertible } from '../../support/systems.js';
import { makes, rowOn } from '../makes.js';
import type { Table } from '../sweep.js';
import { changed, dual, held, restored, type Units } from '../units.js';
import { rootsBack } from '../values.js';

const invertible = 'standard descriptor sampled cascade modes passive wide';
const constrained = `${invertible} index-1 index-2 circuit`;

/** The pencil of G in these units, with its sides. */
function pencilIn(G, u: Units) {
  const [rate, cols] = [u.rate(G), u.states(G.states)];
  const rows = G.E ? u.equations(G.states) : dual(cols);
  const pencil = { A: changed(G.A, rows, cols, rate), E: G.E && changed(G.E, rows, cols) };
  return { pencil, rows, cols, rate, discrete: G.sampleTime !== 0 };
}

/** As `changed`, for a weight or a right side, which the ends of the range may not hold. */
function weight(M, rows, cols, factor: number) {
  const [before, after] = [changed(M, rows, cols), changed(M, rows, cols, factor)];
  before.data.forEach((value, k) => held(value, after.data[k]));
  return after;
}

const definite = (random, n: number) => addIdentity(scale(0.1, symmetricPart(random.matrix(n, n))), 1);

function riccatiIn(G, u: Units, random, withOutputs: boolean) {
  const { pencil, rows, cols, rate, discrete } = pencilIn(G, u);
  const [n, m, inputs, root] = [G.states, G.inputs, u.inputs(G.inputs), Math.sqrt(u.gain)];
  const cost = withOutputs
    ? { C: changed(G.C, undefined, cols, root), D: changed(G.D, undefined, inputs, root) }
    : {
        Q: weight(definite(random, n), cols, cols, u.gain),
        S: weight(scale(0.05, random.matrix(n, m)), cols, inputs, u.gain),
      };
  const R = weight(definite(random, m), inputs, inputs, u.gain);
  const found = e.solveRiccati({ ...pencil, B: changed(G.B, rows, inputs, rate), R, ...cost }, { discrete });
  return {
    X: restored(restored(found.X, undefined, undefined, u.gain), dual(rows), dual(rows), 1 / rate),
    F: restored(found.F, dual(inputs), cols),
    poles: rootsBack(found.poles, G, u),
    warnings: found.warnings,
  };
}

const sidesOf = (G, u: Units) => {
  const cols = u.states(G.states);
  return { cols, rows: G.E ? u.equations(G.states) : dual(cols) };
};

export const table: Table = {
  entry: './equations',
  rows: [
    rowOn('solveLyapunov', invertible, (G, u, random) => {
      const { pencil, rows, cols, rate, discrete } = pencilIn(G, u);
      const Q = weight(definite(random, G.states), rows, rows, u.gain * rate);
      const { X, warnings } = e.solveLyapunov({ ...pencil, Q }, { discrete });
      return { X: restored(X, dual(cols), dual(cols), u.gain), warnings };
    }),
    rowOn('solveLyapunovFactor', invertible, (G, u) => {
      const { pencil, rows, cols, rate, discrete } = pencilIn(G, u);
      const B = weight(G.B, rows, undefined, u.gain * Math.sqrt(rate));
      const { U, warnings } = e.solveLyapunovFactor({ ...pencil, B }, { discrete });
      const root = restored(U, undefined, dual(cols), u.gain);
      return { X: transposeTimes(root, root), warnings };
    }),
    rowOn('solveSylvester', invertible, (G, u, random) => {
      const { pencil, rows, cols, rate, discrete } = pencilIn(G, u);
      const other = (discrete ? makes.sampled : makes.standard)(random);
      const [near, far] = ['near', 'far'].map((name) => u.axis('states', name, other.states));
      const [B, F] = [changed(other.A, near, far, rate), changed(identity(other.states), near, far)];
      const C = weight(random.matrix(G.states, other.states), rows, far, u.gain * rate);
      const { X, warnings } = e.solveSylvester({ ...pencil, B, F, C }, { discrete });
      return { X: restored(X, dual(cols), dual(near), u.gain), warnings };
    }),
    rowOn('solveCoupledSylvester', 'descriptor index-1 improper', (G, u, random) => {
      const { pencil, rows, cols, rate } = pencilIn(G, u);
      const [near, far] = ['near', 'far'].map((name) => u.axis('states', name, 3));
      const mass = randomInvertible(random, 3);
      const { R, L, warnings } = e.solveCoupledSylvester({
        A: pencil.A,
        D: pencil.E,
        B: changed(scale(2, addIdentity(mass, 0.2)), near, far, rate),
        E: changed(mass, near, far),
        C: weight(random.matrix(G.states, 3), rows, far, u.gain * rate),
        F: weight(random.matrix(G.states, 3), rows, far, u.gain),
      });
      return { R: restored(R, dual(cols), far, u.gain), L: restored(L, rows, dual(near), u.gain), warnings };
    }),
    rowOn('solveRiccati', `${invertible} unstable sampled-unstable integrating`, (G, u, random) =>
      riccatiIn(G, u, random, false),
    ),
    rowOn(
      'solveRiccati: a cost of outputs',
      `${invertible} unstable sampled-unstable integrating`,
      (G, u, random) => riccatiIn(G, u, random, true),
    ),
    // The least X with A X + X A' + Q < 0 is the solution of the Lyapunov equation.
    rowOn(
      'solveLmi',
      'standard passive cascade',
      (G, u, random) => {
        const { pencil, rows, rate } = pencilIn(G, u);
        const constant = weight(definite(random, G.states), rows, rows, u.gain * rate);
        const terms = [{ left: pencil.A, variable: 'X', plusTranspose: true }, { constant }];
        const found = e.solveLmi({
          variables: { X: { symmetric: G.states } },
          constraints: [{ sign: 'negative', sizes: [G.states], terms }],
          minimize: { X: changed(identity(G.states), dual(rows), dual(rows)) },
        });
        return { least: found.feasible && found.objective / u.gain };
      },
      { tolerance: 1e-6 },
    ),
    rowOn('solveLmi: stable or not', 'standard unstable cascade integrating', (G, u) => {
      const sizes = [G.states];
      const { feasible } = e.solveLmi({
        variables: { X: { symmetric: G.states } },
        constraints: [
          {
            sign: 'negative',
            sizes,
            terms: [{ left: pencilIn(G, u).pencil.A, variable: 'X', plusTranspose: true }],
          },
          { sign: 'positive', sizes, terms: [{ variable: 'X', factor: u.gain }] },
        ],
      });
      return { feasible };
    }),
    rowOn(
      'lowRankGramian',
      constrained,
      (G, u) => {
        const { factor, warnings } = e.lowRankGramian(u.system(G));
        const Z = restored(factor, dual(sidesOf(G, u).cols), undefined, u.gains.B * Math.sqrt(u.rate(G)));
        return { X: timesTranspose(Z, Z), warnings };
      },
      { changes: ['time', 'gain', 'states', 'order'], tolerance: 1e-7 },
    ),
    rowOn(
      'lowRankRiccati',
      'standard descriptor unstable cascade modes index-1 index-2 circuit',
      (G, u) => {
        const { F, stable, warnings } = e.lowRankRiccati(u.system(G));
        return { F: restored(F, dual(u.inputs(G.inputs)), sidesOf(G, u).cols), stable, warnings };
      },
      { changes: ['time', 'states', 'order'], tolerance: 1e-7 },
    ),
  ],
};
