// Circuits, eddy currents and a piezoelectric rod.
import { checkChoice, checkCount, checkOptions } from '../arguments/checks.js';
import { fromFunction, range, transpose } from '../linalg/dense.js';
import { assemble } from '../linalg/sparse.js';
import { magnetoQuasistatic, secondOrderIndex1 } from '../systems/classes/block-classes.js';
import { mnaCircuit } from '../systems/classes/circuit.js';
import type { StateSpace } from '../systems/state-space/system.js';
import { checkModelSize } from './size.js';
import { banded, eighths, tridiagonal } from './stencils.js';

const GROUND = -1;

/**
 * A lossy line of RLC sections in modified nodal form, with 3 `sections` + 2 states. A voltage source drives one end
 * and a current source the other. It is passive. With `index: 2` a capacitor lies across the voltage source, which
 * makes it improper.
 * @throws INVALID_ARGUMENT
 */
export function rlcLadder(sections: number, options: { index?: 1 | 2 | undefined } = {}): StateSpace {
  checkCount('sections', sections ?? null, 1);
  checkOptions('rlcLadder', options, ['index']);
  checkChoice('index', String(options.index ?? 1), ['1', '2']);
  checkModelSize(3 * sections + 2);
  const last = 2 * sections;
  const incidence = (branches: number[][]) =>
    assemble(last + 1, branches.length, (put) =>
      branches.forEach(([from, to], k) => {
        if (from !== GROUND) put(from, k, 1);
        if (to !== GROUND) put(to, k, -1);
      }),
    );
  const starts = range(0, sections).map((k) => 2 * k);
  const shunts = starts.map((node) => [node + 2, GROUND]);
  const capacitors = options.index === 2 ? [[0, GROUND], ...shunts] : shunts;
  const series = starts.map((node) => [node, node + 1]);
  return mnaCircuit({
    AC: incidence(capacitors),
    C: capacitors.map(() => 1),
    AR: incidence([...series, ...shunts, [0, GROUND]]),
    R: [...series.map(() => 1), ...shunts.map(() => 10), 2],
    AL: incidence(starts.map((node) => [node + 1, node + 2])),
    L: starts.map(() => 1),
    AV: incidence([[0, GROUND]]),
    AI: incidence([[GROUND, last]]),
  });
}

/**
 * Eddy currents in an iron core between two windings, on `side` x `side` nodes of the unit square: index 1, with
 * side^2 + 2 states. The inputs are the voltages of the windings and the outputs their currents.
 * @throws INVALID_ARGUMENT for a side below 6.
 */
export function eddyCurrents(side: number): StateSpace {
  checkCount('side', side ?? null, 6);
  const n = checkModelSize(side * side);
  const third = (index: number) => Math.floor((3 * index) / side);
  const inColumn = (node: number, column: number) =>
    third(node % side) === column && third(Math.floor(node / side)) === 1;
  const core = range(0, n).filter((node) => inColumn(node, 1));
  const air = range(0, n).filter((node) => !inColumn(node, 1));
  const place = new Int32Array(n);
  [...core, ...air].forEach((node, k) => (place[node] = k));
  const area = (side + 1) ** -2;
  const K = assemble(n, n, (put) =>
    place.forEach((k, node) => {
      put(k, k, 4);
      for (const other of [(node + 1) % side > 0 ? node + 1 : n, node + side].filter((next) => next < n)) {
        put(k, place[other], -1);
        put(place[other], k, -1);
      }
    }),
  );
  return magnetoQuasistatic({
    M11: banded(core.length, [0, 1000 * area]),
    K,
    X2: fromFunction(air.length, 2, (k, winding) => (inColumn(air[k], 2 * winding) ? 20 * area : 0)),
    R: banded(2, [0, 0.1]),
  });
}

/**
 * A damped piezoelectric rod with `nodes` displacements and as many potentials: second order and index 1, with
 * 3 `nodes` states. The inputs are a force and a charge, the outputs the matching displacement and potential.
 * @throws INVALID_ARGUMENT for fewer than 8 nodes.
 */
export function piezoRod(nodes: number): StateSpace {
  checkCount('nodes', nodes ?? null, 8);
  checkModelSize(3 * nodes);
  const stiffness = (factor: number) =>
    tridiagonal(nodes, -factor * nodes, 2 * factor * nodes, -factor * nodes);
  const [force, charge] = [
    [2, -1],
    [-1, 5],
  ].map((parts) => eighths(nodes, parts, 8 / nodes));
  return secondOrderIndex1({
    M11: tridiagonal(nodes, 1 / (6 * nodes), 4 / (6 * nodes), 1 / (6 * nodes)),
    D11: stiffness(0.02),
    K11: stiffness(1),
    K12: stiffness(0.3),
    K22: stiffness(-1),
    B1: force,
    B2: charge,
    C1: transpose(force),
    C2: transpose(charge),
  });
}
