import assert from 'node:assert';
import { valueAt } from '../../../src/equations/lmi/operator.js';
import { readProblem } from '../../../src/equations/lmi/problem.js';
import {
  admissibility,
  dss,
  extendedPositiveRealness,
  feedback,
  matrix,
  poles,
  selectChannels,
  ss,
  toRows,
} from '../../../src/index.js';
import { addProduct, combine } from '../../../src/linalg/arithmetic.js';
import {
  blockMatrix,
  diagonalOf,
  hstack,
  range,
  sum,
  transpose,
  vstack,
  zeros,
} from '../../../src/linalg/dense.js';
import { leastEigenvalue } from '../../../src/linalg/symmetric.js';
import { fromRoots } from '../../../src/polynomial/roots.js';
import {
  achievableSignatures,
  esprSynthesis,
  faultDetector,
  faultIsolationBank,
  movableEigenvalues,
  shiftEigenvalues,
} from '../../../src/synthesis/index.js';
import { controllerFromLmi, esprInequalities } from '../../../src/synthesis/positive-real/inequalities.js';
import { partitioned } from '../../../src/synthesis/positive-real/plant.js';
import { massMatrix } from '../../../src/systems/state-space/system.js';
import { leastAt, leastOnSweep, loopOf } from '../../support/positive-real.js';
import { Check, compare, unordered } from '../compare.js';
import { pointOf, refusal, systemOf } from '../support.js';

/** By expansion along the first row: the cases are tiny. */
function determinant(rows): number {
  if (rows.length === 0) return 1;
  const minor = (j) => rows.slice(1).map((row) => row.filter((_, k) => k !== j));
  return sum(rows[0].map((entry, j) => (-1) ** j * entry * determinant(minor(j))));
}

/** The coefficients of det(A - sE), from its roots and one value. */
function pencilDeterminant(A, E, roots) {
  const point = 0.7391;
  const monic = Array.from(fromRoots(roots));
  const factor =
    determinant(toRows(combine(1, A, -point, E))) / monic.reduce((value, next) => value * point + next);
  return monic.map((coefficient) => factor * coefficient);
}

function plantOf({ E, A, ...ports }) {
  const { B1, B2, C1, C2, D11, D12, D21 } = Object.fromEntries(
    Object.entries(ports).map(([key, M]) => [key, matrix(M)]),
  );
  const D = blockMatrix([
    [D11, D12],
    [D21, zeros(C2.rows, B2.cols)],
  ]);
  const system = dss({ E, A, B: hstack(B1, B2), C: vstack(C1, C2), D });
  return {
    system,
    ports: B1.cols,
    controls: range(B1.cols, system.inputs),
    measurements: range(C1.rows, system.outputs),
  };
}

function faultProblem({ E, A, C, discrete, ...ports }) {
  const [B, D] = ['B', 'D'].map((key) => ['u', 'd', 'f'].map((group) => matrix(ports[key + group])));
  const system = systemOf({ E, A, C, discrete, B: hstack(...B), D: hstack(...D) });
  const firstFault = B[0].cols + B[1].cols;
  return [system, { disturbances: range(B[0].cols, firstFault), faults: range(firstFault, system.inputs) }];
}

export const methods = {
  movableEigenvalues({ E, A, B }) {
    const { movable, immovable, ...found } = movableEigenvalues({ E, A, B });
    return {
      ...found,
      regular: admissibility({ E, A }).regular,
      movable: unordered(movable),
      immovable: unordered(immovable),
    };
  },
  shiftEigenvalues({ E, A, B, from, to, directions }) {
    try {
      const request = {
        from: from.map(pointOf),
        to: to.map(pointOf),
        directions: directions?.map((list) => list.map(pointOf)),
      };
      const { F, eigenvalues } = shiftEigenvalues({ E, A, B }, request);
      const closed = addProduct(matrix(A), 1, matrix(B), F);
      return {
        K: toRows(F),
        closedLoopDeterminant: pencilDeterminant(closed, matrix(E), eigenvalues),
        impulseFree: admissibility({ E, A: closed }).impulseFree,
      };
    } catch (error) {
      const expected = (wording) =>
        /immovable/.test(wording) ? refusal(error, 'UNCONTROLLABLE') : refusal(error, 'INVALID_ARGUMENT');
      return { error: new Check((wording, tolerance) => expected(wording).compare(wording, tolerance)) };
    }
  },
  isEspr(input) {
    const system = systemOf(input);
    const { holds, admissible } = extendedPositiveRealness(system);
    // The case's frequency is no result: it says where minEigenvalue is taken.
    let frequency;
    return {
      espr: holds,
      admissible,
      impulseFree: admissibility(system).impulseFree,
      frequency: new Check((given) =>
        leastAt(system, (frequency = given)) > 0 === holds
          ? undefined
          : 'the sign there contradicts the verdict',
      ),
      minEigenvalue: new Check((expected, tolerance) =>
        compare(leastAt(system, frequency), expected, tolerance),
      ),
    };
  },
  closeLoop({ plant, controller: { Ac, Bc, Cc, Dc } }) {
    const { system, ports, controls, measurements } = plantOf(plant);
    const whole = feedback(system, ss({ A: Ac, B: Bc, C: Cc, D: Dc }), {
      sign: 1,
      inputs: controls,
      outputs: measurements,
    });
    const loop = selectChannels(whole, { inputs: range(0, ports), outputs: range(0, ports) });
    const { holds, admissible } = extendedPositiveRealness(loop);
    return {
      finiteEigenvalues: unordered(poles(loop).finite),
      admissible,
      espr: holds,
      minEigenvalueAtZero: leastAt(loop, 0),
      minEigenvalueAtInfinity: leastAt(loop, 1e9),
    };
  },
  esprControllerFromLmi({ plant: given, ...unknowns }) {
    const { system, ports } = plantOf(given);
    const { P3, Q4, R1, S1, ...rest } = Object.fromEntries(
      Object.entries(unknowns).map(([key, M]) => [key, matrix(M)]),
    );
    const [plant, values] = [
      partitioned(system, ports, sum(diagonalOf(massMatrix(system)))),
      { ...rest, P3t: transpose(P3) },
    ];
    const { A, B, C, D } = controllerFromLmi(plant, values, { R1, S1 });
    const { slots, inequalities, unknowns: count } = readProblem(esprInequalities(plant, Q4));
    const x = new Float64Array(count);
    for (const [name, slot] of slots)
      toRows(values[name]).forEach((row, i) => row.forEach((entry, j) => (x[slot.unknownAt(i, j)] = entry)));
    const [Ac, Bc, Cc, Dc] = [A, B, C, D].map((M) => toRows(M));
    return { Ac, Bc, Cc, Dc, lmiMaxEigenvalue: -leastEigenvalue(valueAt(inequalities[0], x)) };
  },
  esprSynthesis({ plant, method, Q4 }) {
    const { system, controls, measurements } = plantOf(plant);
    try {
      const { model } = esprSynthesis(system, {
        controls,
        measurements,
        method: method === 'paper' ? 'descriptor' : 'elimination',
        Q4,
      });
      const loop = dss(loopOf(system, model));
      const { holds, admissible } = extendedPositiveRealness(loop);
      assert(loop.inputs > 2 || leastOnSweep(loop) > 0);
      return {
        feasible: true,
        controllerOrder: model.states,
        closedLoopAdmissible: admissible,
        closedLoopEspr: holds,
      };
    } catch (error) {
      if (error.code !== 'INFEASIBLE') throw error;
      return { feasible: false };
    }
  },
  achievableSignatures(input) {
    const { signatures } = achievableSignatures(...faultProblem(input));
    return {
      count: signatures.length,
      signatures: new Check((expected) => compare(signatures, expected.toSorted(), 0)),
    };
  },
  faultIsolationBank({ signatures, poles: wanted, ...input }) {
    const [system, channels] = faultProblem(input);
    const { detectors, model } = faultIsolationBank(system, {
      ...channels,
      signatures,
      poles: wanted?.map(pointOf),
    });
    const orders = detectors.map(({ order }) => order);
    return { orders, orderSum: sum(orders), globalOrder: model.states };
  },
  faultDetector({ poles: wanted, ...input }) {
    const [system, channels] = faultProblem(input);
    try {
      return faultDetector(system, { ...channels, poles: wanted?.map(pointOf) });
    } catch (error) {
      const { undetectableFaults } = achievableSignatures(system, channels);
      return { error: refusal(error, 'INFEASIBLE', /not detectable/), undetectableFaults };
    }
  },
};
