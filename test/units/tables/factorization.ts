// Factors are unique only up to a constant matrix, so the rows compare what does not depend on it.
import { linfNorm, poles, toStateSpace } from '../../../src/index.js';
import * as f from '../../../src/factorization/index.js';
import { scale } from '../../../src/linalg/arithmetic.js';
import { complexMultiply, complexSubtract, fromParts } from '../../../src/linalg/complex-matrix.js';
import { identity } from '../../../src/linalg/dense.js';
import { complexLu } from '../../../src/linalg/lu.js';
import { maxAbs } from '../../../src/linalg/norms.js';
import { matrixValueAt } from '../../../src/polynomial/matrix.js';
import { boundaryAt } from '../../support/oracle.js';
import { knownSystem } from '../../support/systems.js';
import { beside } from '../answers.js';
import { list, makes, rationals, rowOn, samePorts, stateSpaces, without } from '../makes.js';
import type { Row, Table } from '../sweep.js';
import { dual, fixed, restored, type Units } from '../units.js';
import { modelBack, plain, points, rootsBack, sizeOf, times, valueAt } from '../values.js';

function flipped({ rows, cols, data }, sign = 1) {
  const entry = (k: number) => 2 * (Math.floor(k / cols) + (k % cols) * rows);
  const moved = list(rows * cols, (k) => [data[entry(k)], sign * data[entry(k) + 1]]);
  return { kind: 'complex' as const, rows: cols, cols: rows, data: Float64Array.from(moved.flat()) };
}
const adjoint = (M) => flipped(M, -1);
const divided = (M, size: number) => ({ ...M, data: M.data.map((x) => x / size) });
const valuesOf = (G, u: Units) => points.map((s) => valueAt(G, times(u.rate(G), s)));
const onBoundary = (G, u: Units) => [0.13, 0.9, 2.7].map((w) => valueAt(G, boundaryAt(G, w * u.rate(G))));
/** The same for V and for U V with a constant orthogonal U. */
const squares = (values) => beside(values.map((V) => complexMultiply(flipped(V), values[0])));
const unitDefect = (gram) => complexSubtract(gram, fromParts(identity(gram.rows)));

/** The rows are written for the right side. The left one is its transpose. */
const sides = [
  { side: 'Right', turn: (M) => M, ports: (G, u: Units) => u.inputs(G.inputs) },
  { side: 'Left', turn: (M) => flipped(M), ports: (G, u: Units) => u.outputs(G.outputs) },
] as const;

/** With more inputs than outputs on the right side. */
function oblong(side: string, random, seed: number) {
  const [inputs, outputs] = side === 'Right' ? [4, 2] : [2, 4];
  const infiniteBlocks = [[], [1], [3, 1]][seed % 3];
  const options = { stable: 3, unstable: 2, inputs, outputs, infiniteBlocks, discrete: seed % 2 === 1 };
  return knownSystem({ ...options, seed: Math.floor(1e9 * random.uniform()) }).system;
}

/** The orthogonal projector onto the columns. */
function projector(N) {
  const lengths = list(N.cols, (j) => maxAbs(N.data.subarray(2 * j * N.rows, 2 * (j + 1) * N.rows)));
  const V = restored(N, undefined, { ...fixed(N.cols), factors: lengths });
  return complexMultiply(V, complexLu(complexMultiply(adjoint(V), V)).solve(adjoint(V)));
}

/** Stable in both kinds of time. */
const wanted = (G, u: Units) => list(9, (k) => (-0.1 - 0.09 * k) * (G.sampleTime ? 1 : 4 * u.time));

const sidedRows = sides.flatMap(({ side, turn, ports }): Row[] => {
  const name = side.toLowerCase();
  const spans = (values, G, u: Units) => values.map((N) => projector(restored(turn(N), dual(ports(G, u)))));
  const others = (G) => (side === 'Right' ? { outputs: fixed(G.outputs) } : { inputs: fixed(G.inputs) });
  const oriented = (G, u: Units) => valuesOf(G, u).map(turn);
  const inner = side === 'Right' ? 'left' : 'right';
  return [
    {
      name: `${name}Nullspace`,
      run(u, random, seed) {
        const G = oblong(side, random, seed);
        const free = seed % 4 < 2 ? { stable: true } : { poles: wanted(G, u) };
        const { model, indices, warnings } = f[`${name}Nullspace`](u.system(G), {
          ...free,
          simple: seed % 5 === 1,
        });
        return { indices, states: model.states, spans: spans(valuesOf(model, u), G, u), warnings };
      },
    },
    {
      name: `polynomial${side}Nullspace`,
      run(u, random, seed) {
        const G = oblong(side, random, seed);
        const { basis, indices, warnings } = f[`polynomial${side}Nullspace`](u.system(G));
        const values = points.map((s) => matrixValueAt(basis, times(u.rate(G), s)));
        return { indices, spans: spans(values, G, u), warnings };
      },
    },
    rowOn(`proper${side}Coprime`, rationals, (G, u) => {
      const { numerator, denominator, warnings } = f[`proper${side}Coprime`](u.system(G), { stable: true });
      const [N, M] = [numerator, denominator].map((factor) => oriented(factor, u));
      const [left, right] =
        side === 'Right'
          ? [u.outputs(G.outputs), u.inputs(G.inputs)]
          : [u.inputs(G.inputs), u.outputs(G.outputs)];
      const ratios = N.map((value, k) => {
        const [above, below] = [restored(value, left, undefined, u.gain), restored(M[k], dual(right))];
        const size = maxAbs(below);
        return complexLu(flipped(divided(below, size))).solve(flipped(divided(above, size)));
      });
      return { ratios: beside(ratios), states: numerator.states, warnings };
    }),
    rowOn(
      `normalized${side}Coprime`,
      rationals,
      (G, u) => {
        const { numerator, denominator, warnings } = f[`normalized${side}Coprime`](u.system(G));
        const [N, M] = [numerator, denominator].map((factor) => oriented(factor, u));
        const across = side === 'Right' ? u.outputs(G.outputs) : u.inputs(G.inputs);
        const products = N.map((value, k) =>
          complexMultiply(restored(value, across), flipped(restored(M[k], ports(G, u)))),
        );
        return { products: beside(products), states: numerator.states, warnings };
      },
      { changes: ['time', 'states', 'order'] },
    ),
    // The units of the ports change these factors, but not their identities.
    rowOn(
      `normalized${side}Coprime: identities`,
      rationals,
      (G, u) => {
        const other = u.system(G);
        const { numerator, denominator, warnings } = f[`normalized${side}Coprime`](other);
        const [g, N, M] = [other, numerator, denominator].map((H) => onBoundary(H, u).map(turn));
        const gram = (V) => complexMultiply(adjoint(V), V);
        const defects = g.flatMap((value, k) => [
          unitDefect(complexSubtract(gram(N[k]), divided(gram(M[k]), -1))),
          divided(complexSubtract(complexMultiply(value, M[k]), N[k]), 1 + maxAbs(value)),
        ]);
        return { defects: beside(defects, 1), warnings };
      },
      { changes: ['ports'], tolerance: 1e-7 },
    ),
    rowOn(`innerOuter: inner factor on the ${inner}`, rationals, (G, u) => {
      const { rank, warnings, ...factors } = f.innerOuter(u.system(G, others(G)), { inner });
      const outer = oriented(factors.outer, u).map((V) => restored(V, undefined, ports(G, u), u.gain));
      const allPass = oriented(factors.inner, u).map((V) => flipped(V));
      return { rank, outer: squares(outer), inner: squares(allPass), warnings };
    }),
    rowOn(
      `innerOuter: identities on the ${inner}`,
      rationals,
      (G, u) => {
        const { rank, warnings, ...factors } = f.innerOuter(u.system(G), { inner });
        const [Gi, Go] = [factors.inner, factors.outer].map((H) => onBoundary(H, u).map(turn));
        const products = Gi.map((V, k) => u.responseBack(turn(complexMultiply(V, Go[k]))));
        const defects = Gi.map((V) => unitDefect(complexMultiply(adjoint(V), V)));
        return { rank, products: beside(products), defects: beside(defects, 1), warnings };
      },
      { changes: ['ports'], tolerance: 1e-7 },
    ),
    rowOn(`spectralFactor: ${name}`, rationals, (G, u) => {
      const { model, warnings } = f.spectralFactor(u.system(G, others(G)), { side: name });
      const values = oriented(model, u).map((V) => restored(V, undefined, ports(G, u), u.gain));
      return { squares: squares(values), states: model.states, warnings };
    }),
    rowOn(
      `spectralFactor: ${name}, with gamma`,
      without(rationals, 'improper integrating'),
      (G, u) => {
        const gamma = 2 * linfNorm(G).norm * u.gain;
        const { model, warnings } = f.spectralFactor(u.system(G), { side: name, gamma });
        const values = oriented(model, u).map((V) => restored(V, undefined, ports(G, u), u.gain));
        return { squares: squares(values), states: model.states, warnings };
      },
      samePorts,
    ),
  ];
});

/** The values of an inverse in the first units. The gain goes first, since they may overflow with it. */
function inverseValues(X, u: Units) {
  const size = maxAbs(X.C) || 1;
  const [B, C, D] = [scale(size * u.gain, X.B), scale(1 / size, X.C), scale(u.gain, X.D)];
  const [rows, cols] = [u.inputs(X.outputs), u.outputs(X.inputs)].map(dual);
  return valuesOf({ ...X, B, C, D }, u).map((value) => restored(value, rows, cols));
}

/** Orthogonal transformations mix the states, so these forms are for the units that the states have. */
const formRow = (name: string) =>
  rowOn(
    name,
    stateSpaces,
    (G, u) => {
      const { model, ...rest } = f[name](u.system(toStateSpace(G)));
      return { ...plain(rest), Q: null, Z: null, residual: null, model: modelBack(model, u) };
    },
    { changes: ['time', 'gain', 'ports', 'order'] },
  );

export const table: Table = {
  entry: './factorization',
  rows: [
    ...sidedRows,
    ...['qrForm', 'rqForm', 'svdForm', 'controllabilityForm', 'observabilityForm'].map(formRow),
    rowOn('balanceDescriptor', rationals, (G, u) => modelBack(f.balanceDescriptor(u.system(G)).model, u)),
    rowOn('conjugate', rationals, (G, u) =>
      modelBack(f.conjugate(u.system(G)), u, (V) => u.responseBack(flipped(V))),
    ),
    rowOn('inverse', rationals, (G, u) => {
      const { model, fixedPoles, rank, freePoles, proper, warnings } = f.inverse(u.system(G));
      // G X G is G for each of the many inverses of an oblong G.
      const products = inverseValues(model, u).map((X, k) => {
        const value = valueAt(G, points[k]);
        return complexMultiply(complexMultiply(value, X), value);
      });
      return { products, fixed: fixedPoles.length, rank, freePoles, proper, warnings };
    }),
    rowOn(
      'pseudoInverse',
      rationals,
      (G, u) => {
        const { model, rank, warnings } = f.pseudoInverse(u.system(G));
        return { values: beside(inverseValues(model, u)), rank, warnings };
      },
      samePorts,
    ),
    rowOn('spectralSplit', rationals, (G, u) => {
      const { first, second, warnings } = f.spectralSplit(u.system(G));
      const parts = [first, second].map((part) => modelBack(part, u, u.responseBack, sizeOf(G)));
      return { parts, order: first.states, warnings };
    }),
    {
      name: 'leastOrderCombination',
      run(u, random, seed) {
        const N = makes[(['standard', 'descriptor', 'sampled', 'unstable'] as const)[seed % 4]](random);
        const across = u.outputs(N.outputs);
        const weights = across.from.map((k, i) => [0.7, -1.3][k] / across.factors[i]);
        const { model, warnings } = f.leastOrderCombination(u.system(N), weights, { poles: wanted(N, u) });
        return {
          D: restored(model.D, undefined, u.inputs(N.inputs), u.gain),
          poles: rootsBack(poles(model).finite, N, u),
          warnings,
        };
      },
    },
  ],
};
