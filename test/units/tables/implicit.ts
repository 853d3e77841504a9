import { dss, evaluate, series, ss } from '../../../src/index.js';
import * as I from '../../../src/implicit/index.js';
import { addProduct, multiply, scale } from '../../../src/linalg/arithmetic.js';
import { columnRange, diagonal, fromFunction, identity, vstack, zeros } from '../../../src/linalg/dense.js';
import { polynomialEntries, polynomialMatrix } from '../../../src/polynomial/index.js';
import { flipped, list, product } from '../../polynomial/support.js';
import { isInvariant, liesIn, markovParameters, simulate } from '../../support/implicit.js';
import { abs, mul, rowsOf, sub, transferAt } from '../../support/oracle.js';
import { mixed } from '../../support/systems.js';
import {
  asWhole,
  basisBack,
  blocksBack,
  drawPencil,
  entriesIn,
  fields,
  indexNames,
  pencilIn,
  pick,
  popovBack,
  spanBack,
  timesPower,
} from '../algebra.js';
import { beside } from '../answers.js';
import type { Row, Table } from '../sweep.js';
import { changed, dual, fixed, joined, restored, type Units } from '../units.js';

const unit = (n: number, ...places: number[]) =>
  fromFunction(n, places.length, (i, j) => Number(i === places[j]));
const measuring = (n: number, ...places: number[]) =>
  fromFunction(places.length, n, (i, j) => Number(j === places[i]));
const banded = (random, n: number, below: number, above: number) =>
  fromFunction(n, n, (i, j) =>
    i - j > below || j - i > above ? 0 : (i === j ? -1 - i / 2 : 1) * (0.5 + random.uniform()),
  );

/** Five states, two inputs and one output. The first three have an invertible E and no hidden mode. */
const makes = [
  (random) => ss({ A: random.matrix(5, 5), B: random.matrix(5, 2), C: random.matrix(1, 5) }),
  (random) => ss({ A: banded(random, 5, 1, 1), B: unit(5, 0, 1), C: measuring(5, 3) }),
  (random) => mixed(dss({ A: banded(random, 5, 1, 1), B: unit(5, 0, 1), C: measuring(5, 3) }), random),
  // A cascade, whose first state no input reaches and whose last the output does not see.
  (random) => ss({ A: banded(random, 5, 1, 0), B: unit(5, 1, 2), C: measuring(5, 3) }),
  (random) =>
    dss({ A: banded(random, 5, 1, 1), E: diagonal([1, 0, 2, 1, 0]), B: unit(5, 0, 4), C: measuring(5, 2) }),
  (random) => {
    const { A, E } = drawPencil({ infinite: [2], finite: [-1, -2, 0.5] }, random, 0);
    return dss({ A, E, B: random.matrix(5, 2), C: random.matrix(1, 5) });
  },
];
const drawn = (random, seed: number, count = makes.length) => makes[seed % count](random);

/** The sides of the states and of the equations of G, as `Units.system` changes them. */
function sidesOf(u: Units, G) {
  const cols = u.states(G.states);
  return { cols, rows: G.E ? u.equations(G.states) : dual(cols) };
}

const structureBack = (result, u: Units) => ({
  ...fields(result, indexNames),
  finite: blocksBack(result.finiteBlocks, u),
});

const points = [
  { re: 0.31, im: 0.73 },
  { re: -0.17, im: 2.3 },
];
const valuesOf = (G, rate: number, back) =>
  beside(
    evaluate(
      G,
      points.map(({ re, im }) => ({ re: re * rate, im: im * rate })),
    ).response.map((M) => back(M)),
  );
const modelBack = ({ model, warnings }, u: Units, rate = u.time) => ({
  states: model.states,
  values: valuesOf(model, rate, u.responseBack),
  warnings,
});

const full = (random, rows: number, cols: number, degree: number) =>
  list(rows, () => list(cols, () => list(degree + 1, () => random.normal())));

const structureRows: Row[] = [
  {
    name: 'kroneckerStructure',
    cases: 6,
    run(u, random, seed) {
      const structure = pick(
        [
          { finite: [-1, -1, 2], infinite: [2] },
          { right: [2], finite: [0.5], left: [0, 1] },
          { right: [1], infinite: [1, 3] },
        ],
        seed,
      );
      const { A, E } = pencilIn(u, drawPencil(structure, random, seed));
      return structureBack(I.kroneckerStructure(A, E), u);
    },
  },
  {
    name: 'implicitProperties, minimality',
    cases: 6,
    run(u, random, seed) {
      const G = u.system(drawn(random, seed));
      const { violated } = I.minimality(G, {
        sense: pick(['transfer', 'strong', 'external', 'rational'], seed),
      });
      return { ...I.implicitProperties(G), residual: null, rankDecision: null, violated };
    },
  },
  {
    name: 'projectModel',
    cases: 6,
    run(u, random, seed) {
      const G = drawn(random, seed);
      const L = changed(random.matrix(2, 1), dual(u.inputs(2)));
      const result = I.projectModel(u.system(G), changed(identity(1), undefined, dual(u.outputs(1))), L);
      const pencils = [result.inputPencil, result.outputPencil, result.zeroPencil];
      return { pencils: pencils.map((pencil) => structureBack(pencil, u)), warnings: result.warnings };
    },
  },
  {
    name: 'invariantSubspaces',
    cases: 6,
    run(u, random, seed) {
      const G = drawn(random, seed);
      const { invariant, reachability, almostReachability, almostInvariant, warnings } = I.invariantSubspaces(
        u.system(G),
      );
      const spaces = [invariant, reachability, almostReachability, almostInvariant];
      return { spaces: spaces.map((V) => spanBack(V, dual(sidesOf(u, G).cols))), warnings };
    },
  },
  {
    name: 'classifySubspace',
    cases: 6,
    run(u, random, seed) {
      const G = drawn(random, seed);
      const V = changed(
        random.matrix(5, 2 + (seed % 3)),
        dual(sidesOf(u, G).cols),
        u.axis('ports', 'V', 2 + (seed % 3)),
      );
      const result = I.classifySubspace(u.system(G), V);
      return { ...structureBack(result, u), type: result.type };
    },
  },
  {
    name: 'triangularEchelon',
    changes: ['gain', 'ports'],
    run(u, random) {
      const [rows, cols] = [u.axis('ports', 'rows', 4, false), u.axis('ports', 'cols', 3, false)];
      const A = multiply(vstack(zeros(1, 2), random.matrix(3, 2)), random.matrix(2, 3));
      const { echelon, pivots, warnings } = I.triangularEchelon(changed(A, rows, cols, u.gain));
      const monic = { ...fixed(3), factors: pivots.map((row) => 1 / (rows.factors[row] ?? 1)) };
      return { pivots, echelon: restored(echelon, rows, monic), warnings };
    },
  },
  {
    name: 'canonicalForm',
    cases: 3,
    // The form names the inputs in their order.
    changes: ['time', 'gain', 'ports', 'states'],
    run(u, random, seed) {
      const result = I.canonicalForm(u.system(drawn(random, seed, 3)), {
        form: pick(['descriptor', 'input', 'pseudo'], Math.floor(seed / 3)),
      });
      return { ...modelBack(result, u), indices: result.reachabilityIndices };
    },
  },
];

const realizationRows: Row[] = [
  {
    name: 'realizeFraction',
    cases: 4,
    run(u, random, seed) {
      const common = full(random, 2, 2, seed % 2);
      const [N, D] = [full(random, 2, 2, 1 + ((seed >> 1) % 2)), full(random, 2, 2, 1)].map((M) =>
        product(M, common),
      );
      const cols = u.states(2);
      const given = [
        entriesIn(N, u.time, u.outputs(2), cols, u.gains.C, 1),
        entriesIn(D, u.time, dual(u.inputs(2)), cols, 1 / u.gains.B, 1),
      ];
      return modelBack(I.realizeFraction(given[0], given[1]), u);
    },
  },
  {
    name: 'realizePolynomial',
    cases: 3,
    run(u, random, seed) {
      const P = entriesIn(full(random, 3, 2, 2), u.time, u.outputs(3), u.inputs(2), u.gain);
      return modelBack(I.realizePolynomial(P, { form: pick(['minimal', 'columns', 'rows'], seed) }), u);
    },
  },
  {
    name: 'absorbFeedthrough',
    run(u, random, seed) {
      const D = multiply(random.matrix(3, 1 + (seed % 2)), random.matrix(1 + (seed % 2), 2));
      const G = ss({ A: random.matrix(3, 3), B: random.matrix(3, 2), C: random.matrix(3, 3), D });
      return modelBack(I.absorbFeedthrough(u.system(G)), u);
    },
  },
  {
    name: 'realizeBehavior',
    run(u, random, seed) {
      // The second make is not row reduced.
      const T = product(
        seed % 2
          ? [
              [[1], [1, 0]],
              [[0], [1]],
            ]
          : full(random, 2, 2, 0),
        full(random, 2, 3, 1),
      );
      const outputs = dual(u.outputs(2));
      const cols = joined(
        { ...u.inputs(1), factors: [u.inputs(1).factors[0] * u.gains.B] },
        { ...outputs, factors: outputs.factors.map((f) => f / u.gains.C) },
      );
      const { model, degrees, warnings } = I.realizeBehavior(
        entriesIn(T, u.time, u.equations(2), cols, 1, 1),
        { inputs: 1 },
      );
      return { ...modelBack({ model: dss(model), warnings }, u), degrees };
    },
  },
  {
    name: 'identifyExact',
    changes: ['gain', 'ports', 'order'],
    run(u, random) {
      const G = ss({
        A: scale(0.4, random.matrix(3, 3)),
        B: random.matrix(3, 2),
        C: random.matrix(2, 3),
        D: random.matrix(2, 2),
      });
      const U = random.matrix(2, 24);
      const Y = simulate(G, random.matrix(3, 1), U);
      const data = {
        inputs: changed(U, dual(u.inputs(2)), undefined, 1 / u.gains.B),
        outputs: changed(Y, u.outputs(2), undefined, u.gains.C),
      };
      return modelBack(I.identifyExact(data), u);
    },
  },
  {
    name: 'partialRealization',
    cases: 3,
    run(u, random, seed) {
      const ports = 1 + (seed % 2);
      const G = ss({ A: random.matrix(2, 2), B: random.matrix(2, ports), C: random.matrix(ports, 2) });
      // Centered, so that the powers of time stay within range; the gain of the model makes up for that.
      const markov = markovParameters(G, 5).map((M, k) =>
        changed(M, u.outputs(ports), u.inputs(ports), timesPower(u.gain, u.time, k - 2)),
      );
      const { model, warnings } = I.partialRealization(markov);
      const values = valuesOf(model, u.time, (M) => u.responseBack(M, timesPower(1, u.time, -3)));
      return { states: model.states, values, warnings };
    },
  },
];

/** The variables of a behavior keep their order, on which its Popov form depends. */
const variables = (u: Units, name: string, n: number) => u.axis('ports', name, n, false);
const equationsIn = (u: Units, T, cols, name = 'equations') =>
  entriesIn(T, u.time, u.axis('states', name, T.length), cols, u.gain, 1);

function equationsBack(equations, u: Units, cols) {
  const entries = polynomialEntries(equations);
  const lengths = entries.map((row) => row.map((p) => (p[0] === 0 ? 0 : p.length)));
  const degrees = lengths.map((row) => Math.max(...row) - 1);
  const pivots = lengths.map((row, i) => row.indexOf(degrees[i] + 1));
  return asWhole(popovBack(polynomialMatrix(flipped(entries)), pivots, degrees, u.time, cols));
}

const behaviorRows: Row[] = [
  {
    name: 'eliminateLatent: equations',
    run(u, random) {
      const cols = variables(u, 'w', 2);
      const result = I.eliminateLatent(equationsIn(u, full(random, 2, 3, 1), joined(u.states(1), cols)), {
        latent: 1,
      });
      return { ...fields(result, 'degrees'), equations: equationsBack(result.equations, u, cols) };
    },
  },
  {
    name: 'eliminateLatent: systems',
    cases: 6,
    run: (u, random, seed) => fields(I.eliminateLatent(u.system(drawn(random, seed))), 'degrees'),
  },
  {
    name: 'compareBehaviors',
    cases: 3,
    run(u, random, seed) {
      const [T, cols] = [full(random, 2, 3, 1), u.inputs(3)];
      const other = seed % 3 === 2 ? full(random, 2, 3, 1) : product(full(random, 2, 2, seed % 3), T);
      return fields(
        I.compareBehaviors(equationsIn(u, T, cols), equationsIn(u, other, cols, 'others')),
        'external rational',
      );
    },
  },
  {
    name: 'seriesBehavior',
    run(u, random) {
      const [v, inner, y] = ['v', 'u', 'y'].map((name) => variables(u, name, 1));
      const [plant, controller] = [
        equationsIn(u, full(random, 1, 2, 1), joined(inner, y)),
        equationsIn(u, full(random, 1, 2, 1), joined(v, inner), 'others'),
      ];
      const result = I.seriesBehavior(plant, controller, { inputs: 1 });
      return { ...fields(result, 'degrees'), equations: equationsBack(result.equations, u, joined(v, y)) };
    },
  },
  {
    name: 'matchBehavior',
    cases: 4,
    run(u, random, seed) {
      const [v, inner, y] = ['v', 'u', 'y'].map((name) => variables(u, name, 1));
      const [plant, model] = [full(random, 1, 2, 1), full(random, 1, 2, 2)];
      if (seed % 2) model[0][1] = product([[plant[0][1]]], full(random, 1, 1, 1))[0][0];
      const result = I.matchBehavior(
        equationsIn(u, plant, joined(inner, y)),
        equationsIn(u, model, joined(v, y), 'others'),
        {
          inputs: 1,
          equivalence: pick(['external', 'rational'], seed >> 1),
        },
      );
      return {
        ...fields(result, 'solvable obstacle'),
        controller: result.solvable && equationsBack(result.controller, u, joined(v, inner)),
      };
    },
  },
];

/** A system, a direction J, and the way back for a subspace of states. Covers are seldom unique, so they are checked. */
function coverProblem(u: Units, random, seed: number) {
  const G = drawn(random, seed);
  const J = seed % 2 ? unit(5, 0) : random.matrix(5, 1);
  const states = dual(sidesOf(u, G).cols);
  const isCover = (basis) => {
    const V = basisBack(basis, states);
    return isInvariant(G, V) && liesIn(J, V);
  };
  return { system: u.system(G), J: changed(J, states, undefined, u.gains.C), states, isCover };
}

const coverRows: Row[] = [
  {
    name: 'dynamicCover',
    cases: 6,
    run(u, random, seed) {
      const { system, J, isCover } = coverProblem(u, random, seed);
      const result = I.dynamicCover(system, J, Math.floor(seed / 6) % 2 ? {} : { within: identity(5) });
      return {
        ...fields(result, 'solvable dimension lowerBound'),
        holds: result.solvable && isCover(result.basis),
      };
    },
  },
  {
    name: 'squaringCover',
    cases: 6,
    run(u, random, seed) {
      const { system, J, isCover } = coverProblem(u, random, seed);
      const result = I.squaringCover(system, J, { within: identity(5) });
      return {
        ...fields(result, 'solvable'),
        sizes: result.complement?.cols,
        holds: result.solvable && isCover(result.basis),
      };
    },
  },
  {
    name: 'coverFamily',
    cases: 6,
    run(u, random, seed) {
      const { system, J, states } = coverProblem(u, random, seed);
      const result = I.coverFamily(system, J);
      return { ...fields(result, 'feasible rank'), span: spanBack(result.span, states) };
    },
  },
  {
    name: 'realizeRestriction',
    run(u, random, seed) {
      const [A, E, N, T] = [
        random.matrix(4, 4),
        random.matrix(4, 4),
        random.matrix(3, 4),
        random.matrix(4, 2),
      ];
      const [F, G] = [multiply(N, E, T), seed % 2 ? random.matrix(3, 2) : multiply(N, A, T)];
      const [rows, cols, top, side] = [u.equations(4), u.states(4), u.outputs(3), u.inputs(2)];
      const result = I.realizeRestriction({
        A: changed(A, rows, cols, u.time),
        E: changed(E, rows, cols),
        N: changed(N, top, dual(rows)),
        F: changed(F, top, side, u.gain),
        G: changed(G, top, side, u.gain * u.time),
      });
      return { ...fields(result, 'solvable'), T: result.T && restored(result.T, dual(cols), side, u.gain) };
    },
  },
  {
    name: 'decoupleDisturbance',
    cases: 8,
    run(u, random, seed) {
      const G = drawn(random, seed, 4);
      const { rows, cols } = sidesOf(u, G);
      const d = seed % 8 < 4 ? columnRange(G.B, 0, 1) : random.matrix(5, 1);
      const result = I.decoupleDisturbance(u.system(G), changed(d, rows, undefined, u.gains.B * u.time), {
        feedforward: true,
      });
      const answer = { ...fields(result, 'solvable'), subspace: spanBack(result.subspace, dual(cols)) };
      if (!result.solvable) return answer;
      const F = restored(result.F, dual(u.inputs(2)), cols, 1 / u.gains.B);
      const loop = {
        ...G,
        A: addProduct(G.A, 1, G.B, F),
        B: addProduct(d, 1, G.B, restored(result.G, dual(u.inputs(2)))),
        D: zeros(1, 1),
      };
      return { ...answer, leak: beside(transferAt(loop, points[0]), 1) };
    },
  },
  {
    name: 'exactModelMatch',
    cases: 4,
    run(u, random, seed) {
      const [plant, K] = [3, 2].map((n) =>
        ss({
          A: seed % 2 ? banded(random, n, 1, 1) : random.matrix(n, n),
          B: unit(n, 0),
          C: measuring(n, n - 1),
        }),
      );
      const model = seed % 4 < 2 ? series(K, plant) : K;
      const result = I.exactModelMatch(u.system(plant), u.system(model, { inputs: fixed(1) }));
      if (!result.solvable) return fields(result, 'solvable');
      const values = valuesOf(result.compensator, u.time, (M) => restored(M, dual(u.inputs(1))));
      return { ...fields(result, 'stable'), states: result.compensator.states, values };
    },
  },
  {
    name: 'functionalObserver',
    cases: 6,
    run(u, random, seed) {
      const G = drawn(random, seed, 3);
      const K = random.matrix(1, 5);
      const poles =
        seed % 6 < 3
          ? [-1, -2, { re: -1.5, im: 1 }].map((z) => ({ re: (z.re ?? z) * u.time, im: (z.im ?? 0) * u.time }))
          : undefined;
      const result = I.functionalObserver(u.system(G), changed(K, undefined, sidesOf(u, G).cols, u.gains.C), {
        poles,
      });
      if (!result.solvable) return fields(result, 'solvable');
      // From u, both straight and through y, the observer gives K x.
      const { A, B, C, D } = result.observer;
      const [fromU, fromY] = [
        [0, 2],
        [2, 3],
      ].map(([first, end]) => ss({ A, C, B: columnRange(B, first, end), D: columnRange(D, first, end) }));
      const [direct, [[through]]] = [
        evaluate(fromU, [{ re: 0, im: u.time }]).response.map((M) =>
          rowsOf(restored(M, undefined, u.inputs(2), u.gain)),
        )[0],
        evaluate(fromY, [{ re: 0, im: u.time }]).response.map((M) =>
          rowsOf(restored(M, undefined, dual(u.outputs(1)))),
        )[0],
      ];
      const [y, wanted] = [G.C, K].map((C) => transferAt({ ...G, C }, { re: 0, im: 1 })[0]);
      const miss = wanted.map((value, j) => sub(sub(value, direct[0][j]), mul(through, y[j])));
      return {
        ...fields(result, 'solvable'),
        states: A.rows,
        miss: beside(miss, Math.max(...[...wanted, ...direct[0]].map(abs))),
      };
    },
  },
];

export const table: Table = {
  entry: './implicit',
  rows: [...structureRows, ...realizationRows, ...behaviorRows, ...coverRows],
  exempt: { 'its arithmetic is exact': 'coverEquations' },
};
