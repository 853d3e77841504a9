// The constructors from blocks, which test that their blocks are invertible.
import { addIdentity, scale } from '../../../src/linalg/arithmetic.js';
import { diagonal } from '../../../src/linalg/dense.js';
import * as m from '../../../src/models/index.js';
import { floors, ladder } from '../makes.js';
import type { Row, Table } from '../sweep.js';
import { fixed, held, joined, posed, restored, type Units } from '../units.js';
import { modelBack } from '../values.js';

/** Draws the blocks between two groups of states, of 4 and of 2, and of their equations. */
function blocks(u: Units, random) {
  const [x, e] = ['states', 'equations'].map((name) =>
    [4, 2].map((n) => u.axis('states', `${n} ${name}`, n)),
  );
  const draw = (rows, cols, factor: number, shift = 0) => {
    const M = random.matrix(rows.from.length, cols.from.length);
    return posed(shift ? addIdentity(scale(0.2, M), shift) : M, rows, cols, factor);
  };
  const [inputs, outputs, { B, C }] = [u.inputs(2), u.outputs(2), u.gains];
  return {
    /** Block (i, j) of the matrix that multiplies s^power. */
    of: (i: number, j: number, power: number, shift = 0) => draw(e[i], x[j], u.time ** -power, shift),
    ports: {
      B1: draw(e[0], inputs, B),
      B2: draw(e[1], inputs, B),
      C1: draw(outputs, x[0], C),
      C2: draw(outputs, x[1], C),
    },
  };
}

const fromBlocks = (name: string, make: (of: ReturnType<typeof blocks>['of']) => object): Row => ({
  name,
  run(u, random) {
    const { of, ports } = blocks(u, random);
    return modelBack(m[name]({ ...make(of), ...ports }), u);
  },
});

export const table: Table = {
  entry: './models',
  rows: [
    fromBlocks('semiExplicitIndex1', (of) => ({
      E11: of(0, 0, 1, 1),
      E12: of(0, 1, 1),
      A11: of(0, 0, 0, -1),
      A12: of(0, 1, 0),
      A21: of(1, 0, 0),
      A22: of(1, 1, 0, -1),
    })),
    fromBlocks('stokesIndex2', (of) => ({
      E11: of(0, 0, 1, 1),
      A11: of(0, 0, 0, -1),
      A12: of(0, 1, 0),
      A21: of(1, 0, 0),
    })),
    fromBlocks('secondOrderIndex1', (of) => ({
      M11: of(0, 0, 2, 1),
      D11: of(0, 0, 1, 1),
      K11: of(0, 0, 0, 1),
      K12: of(0, 1, 0),
      K21: of(1, 0, 0),
      K22: of(1, 1, 0, 1),
    })),
    {
      name: 'constrainedMechanical',
      run(u, random) {
        const [{ M, D, K, B, C }, q] = [floors(random), u.states(6)];
        const model = m.constrainedMechanical({
          M: posed(M, q, q, u.time ** -2),
          D: posed(D, q, q, 1 / u.time),
          K: posed(K, q, q),
          G: posed(random.matrix(2, 6), u.equations(2), q),
          B: posed(B, q, u.inputs(2), u.gains.B),
          C: posed(C, u.outputs(2), q, u.gains.C),
        });
        return modelBack(model, u);
      },
    },
    {
      name: 'magnetoQuasistatic',
      // The gain is an admittance, by which all blocks are divided.
      run(u, random) {
        const [inner, outer, windings] = [u.states(3), u.axis('states', 'air', 2), u.inputs(1)];
        const all = joined(inner, outer);
        const [root, K] = [u.gain ** -0.5, addIdentity(scale(0.1, random.matrix(5, 5)), 1)];
        const model = m.magnetoQuasistatic({
          M11: posed(diagonal([1, 2, 0.5]), inner, inner),
          K: posed(K, all, all, u.time),
          X1: posed(random.matrix(3, 1), inner, windings, root),
          X2: posed(random.matrix(2, 1), outer, windings, root),
          R: posed(diagonal([0.7]), windings, windings, 1 / u.gain),
        });
        return modelBack(model, u, (Y) => scale(windings.factors[0] ** 2 / u.gain, Y));
      },
    },
    {
      name: 'mnaCircuit',
      changes: ['time', 'gain', 'order'],
      // The gain is an impedance.
      run(u, random) {
        const [{ AC, AR, AL, AI, C, R, L }, nodes, sources] = [ladder(random), u.states(4), u.inputs(2)];
        const renumbered = (N) => posed(N, nodes, fixed(N.cols));
        const times = (factor: number, values: number[]) =>
          values.map((value) => held(value, value * factor));
        const model = m.mnaCircuit({
          ...{ AC: renumbered(AC), AR: renumbered(AR), AL: renumbered(AL), AI: posed(AI, nodes, sources) },
          ...{ C: times(1 / u.gain / u.time, C), R: times(u.gain, R), L: times(u.gain / u.time, L) },
        });
        return modelBack(model, u, (Z) => restored(Z, sources, sources, u.gain));
      },
    },
  ],
  exempt: {
    'they take only a size, and give one fixed model':
      'heat2d heat3d constrainedMassSpring springChain tripleChain elasticPlate eddyCurrents piezoRod rlcLadder ' +
      'convectionIndex1 oseenIndex2 piezoIndex2Discrete stokesFlow',
  },
};
