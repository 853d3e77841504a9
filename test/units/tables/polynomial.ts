import { scale } from '../../../src/linalg/arithmetic.js';
import * as P from '../../../src/polynomial/index.js';
import { convolve, diagonalOf, list, planter, plus, product, withRoots } from '../../polynomial/support.js';
import { rowsOf } from '../../support/oracle.js';
import {
  asWhole,
  blocksBack,
  drawPencil,
  entriesBack,
  entriesIn,
  fields,
  monicBack,
  pick,
  popovBack,
  shrunk,
  spanBack,
  stretched,
  timesPower,
  valuesAt,
  valuesBack,
} from '../algebra.js';
import { beside } from '../answers.js';
import type { Row, Table } from '../sweep.js';
import { changed, dual, fixed, restored, type Units } from '../units.js';

const coefficients = (random, degree: number) => list(degree + 1, () => random.normal());
const full = (random, rows: number, cols: number, degree: number) =>
  list(rows, () => list(cols, () => coefficients(random, degree)));
const rootsAround = (random, centers: number[]) =>
  centers.map((center) => center * (1 + 0.2 * random.uniform()));

/** The rows keep their order, on which Popov forms and minors depend. */
const sides = (u: Units, M) => [u.axis('ports', 'rows', M.length, false), u.inputs(M[0].length)];
const matrixIn = (u: Units, M, [rows, cols] = sides(u, M)) => entriesIn(M, u.time, rows, cols, u.gain, 1);

/** Three rows of rank 2 with zeros, from whole or from rounded coefficients. */
function deficient(random, seed: number) {
  if (seed % 2) return product(full(random, 3, 2, 1), full(random, 2, 3, 1));
  const plant = planter(seed + 1);
  return product(plant.popov(3, [1, 1], [0, 2]), diagonalOf([[1], [1, 2]], 2, 3), plant.unimodular(3, 0));
}

const popovRow = (name: 'popovForm' | 'minimalBasis'): Row => ({
  name,
  cases: 4,
  run(u, random, seed) {
    const M = seed % 4 < 2 ? deficient(random, seed) : product(full(random, 3, 2, 1), full(random, 2, 2, 1));
    const [rows, cols] = sides(u, M);
    const result = P[name](matrixIn(u, M));
    const { basis, factor, pivots, degrees } = result;
    const monic = { ...fixed(pivots.length), factors: pivots.map((row) => rows.factors[row]) };
    return {
      ...fields(result, 'degrees pivots'),
      basis: asWhole(popovBack(basis, pivots, degrees, u.time, rows)),
      factor: asWhole(entriesBack(factor, u.time, monic, cols, u.gain, (i) => 1 - degrees[i])),
    };
  },
});

/** With a common factor of this degree, and noise of this size. */
function sharing(random, degree: number, count: number, noise = 0) {
  const common = withRoots(rootsAround(random, [-1, 2].slice(0, degree)));
  const others = [[-3, 0.5], [4], [-0.3, -6]].slice(0, count);
  return others.map((centers) =>
    convolve(common, withRoots(rootsAround(random, centers))).map((c) => c + noise * random.normal()),
  );
}

/** Each polynomial has a factor of its own, and `back` takes a cofactor of a monic divisor to the first units. */
function setIn(u: Units, set) {
  const factors = u.axis('ports', 'members', set.length, false).factors.map((factor) => factor * u.gain);
  const back = (cofactors, degree: number) =>
    cofactors.map((p, k) => shrunk(p, u.time, factors[k], ((set[k].length - 1) >> 1) - degree));
  return { given: set.map((p, k) => stretched(p, u.time, factors[k])), factors, back };
}

/** The gain goes into the numerator, and both parts get one more factor. */
function fractionIn(u: Units, [numerator, denominator], gain = u.gain) {
  const common = u.factor('states', 'fraction');
  return {
    numerator: stretched(numerator, u.time, gain * common, 1),
    denominator: stretched(denominator, u.time, common, 1),
  };
}

const strengthBack = (result, u: Units) => ({
  strength: result.strength / u.gain,
  perturbations: beside(result.perturbations.map((p) => p.map((c) => c / u.gain))),
});

/** The rows of a Plücker matrix of `order` columns, for M changed by `matrixIn` without its sides. */
const minorsBack = ({ matrix }, u: Units, order: number) =>
  beside(rowsOf(matrix).map((p) => shrunk(p, u.time, 1, order).map((c) => timesPower(c, u.gain, -order))));
const plainly = (u: Units, M) => matrixIn(u, M, [fixed(M.length), fixed(M[0].length)]);

const matrixRows: Row[] = [
  popovRow('popovForm'),
  popovRow('minimalBasis'),
  {
    name: 'polynomialNullspace',
    run(u, random, seed) {
      const M = deficient(random, seed);
      const result = P.polynomialNullspace(matrixIn(u, M));
      const { basis, degrees } = result;
      // The vector has the norm 1, so its largest coefficient is the first or the last.
      const shift = () => (u.time < 1 ? degrees[0] : 0);
      const entries = entriesBack(basis, u.time, dual(sides(u, M)[1]), fixed(basis.cols), 1, shift);
      return { ...fields(result, 'degrees'), spans: [0.3, -2].map((s) => spanBack(valuesAt(entries, s))) };
    },
  },
  {
    name: 'polynomialNullspace, smithMcMillanForm: a pencil with chains',
    run(u, random, seed) {
      const { A, E } = drawPencil(
        pick(
          [
            { right: [4], finite: [-1, 2] },
            { right: [1, 2], infinite: [2], finite: [0.5] },
          ],
          seed,
        ),
        random,
        1,
      );
      const [a, e] = [A, E].map(rowsOf);
      const M = entriesIn(
        a.map((row, i) => row.map((value, j) => [-e[i][j], value])),
        u.time,
        u.outputs(A.rows),
        u.inputs(A.cols),
        u.gain,
      );
      const nullspace = P.polynomialNullspace(M);
      return { ...fields(nullspace, 'degrees'), zeros: blocksBack(P.smithMcMillanForm(M).zeros, u) };
    },
  },
  {
    name: 'smithMcMillanForm',
    cases: 4,
    tolerance: 1e-6,
    run(u, random, seed) {
      const [a, b] = rootsAround(random, [-1, 2]).map((root) => [1, -root]);
      const N = product(
        full(random, 3, 2, 0),
        diagonalOf([a, convolve(a, b)]),
        seed % 2 ? full(random, 2, 2, 0) : planter(seed + 1).unimodular(2, 0),
      );
      const D = full(random, 2, 2, 1);
      const cols = u.inputs(2);
      const result = P.smithMcMillanForm(
        entriesIn(N, u.time, u.outputs(3), cols, u.gain),
        seed % 4 < 2 ? entriesIn(D, u.time, u.states(2), cols) : undefined,
      );
      return {
        ...fields(result, 'exponentsAtInfinity finiteDegree infiniteDegree'),
        zeros: blocksBack(result.zeros, u),
        poles: blocksBack(result.poles, u),
        invariants: [...result.numerators, ...result.denominators].map((p) => monicBack(p, u)),
      };
    },
  },
  {
    name: 'solvePolynomialEquation',
    cases: 4,
    run(u, random, seed) {
      const A = full(random, 3, 2, 1);
      const B = seed % 2 ? full(random, 3, 2, 2) : product(A, full(random, 2, 2, 1));
      const [rows, unknowns, cols] = [u.outputs(3), u.states(2), u.inputs(2)];
      const given = [
        entriesIn(A, u.time, rows, unknowns, 1 / u.gains.B),
        entriesIn(B, u.time, rows, cols, u.gains.C),
      ];
      const result = P.solvePolynomialEquation(given[0], given[1]);
      const X = result.X && asWhole(entriesBack(result.X, u.time, dual(unknowns), cols, u.gain));
      return { ...fields(result, 'solvable'), X };
    },
  },
];

const designRows: Row[] = [
  {
    name: 'solveDiophantine',
    cases: 4,
    run(u, random, seed) {
      const [denominator, numerator] = sharing(random, seed % 2, 2);
      const poles = withRoots(rootsAround(random, [-2, -3, -5]));
      const phi = seed % 4 === 1 ? convolve(poles, P.polynomialGcd([numerator, denominator]).gcd) : poles;
      const result = P.solveDiophantine(
        fractionIn(u, [numerator, denominator]),
        stretched(phi, u.time, 1, 2),
      );
      const answer = {
        ...fields(result, 'solvable proper wellPosed mcMillanDegree'),
        common: monicBack(result.commonFactor, u),
      };
      if (!result.solvable) return answer;
      const common = u.factor('states', 'fraction');
      return {
        ...answer,
        numerator: shrunk(result.controller.numerator, u.time, 1 / (u.gain * common), 1),
        denominator: shrunk(result.controller.denominator, u.time, 1 / common, 1),
      };
    },
  },
  {
    name: 'assignablePolynomials',
    changes: ['gain', 'states'],
    run(u, random, seed) {
      const plant = fractionIn(u, sharing(random, seed % 2, 2).reverse());
      const result = P.assignablePolynomials(plant, { numeratorDegree: seed % 3, denominatorDegree: 0 });
      return { ...fields(result, 'ambientDimension'), ...spanBack(result.basis) };
    },
  },
  {
    name: 'feedbackPolynomials',
    run(u, random) {
      const [plant, controller] = [
        [1, 2],
        [1, 1],
      ].map((degrees) => degrees.map((degree) => coefficients(random, degree)));
      const loop = P.feedbackPolynomials(fractionIn(u, plant), fractionIn(u, controller, 1 / u.gain));
      const back = (p, gain = 1) => shrunk(p, u.time, gain * u.factor('states', 'fraction') ** 2, 2);
      return {
        parts: [loop.closedLoop, loop.openLoop, loop.referenceToOutput].map((p) => back(p)),
        crossed: [back(loop.disturbanceToOutput, u.gain), back(loop.referenceToInput, 1 / u.gain)],
        wellPosed: loop.wellPosed,
      };
    },
  },
];

const divisorRows: Row[] = [
  {
    name: 'polynomialGcd, factorResultant',
    cases: 15,
    run(u, random, seed) {
      const method = pick(['pencil', 'echelon', 'subresultant', 'eres', undefined], seed);
      const { given, back } = setIn(u, sharing(random, seed % 3, method === 'subresultant' ? 2 : 3));
      const { gcd, cofactors, warnings } = method
        ? P.polynomialGcd(given, { method })
        : P.factorResultant(given);
      return { gcd: monicBack(gcd, u), cofactors: back(cofactors, gcd.length - 1), warnings };
    },
  },
  {
    name: 'squareFreeFactorization',
    cases: 3,
    run(u, random, seed) {
      const [a, b] = rootsAround(random, [-1, 3]);
      const p = withRoots(
        pick(
          [
            [a, a, b],
            [a, a, a, b, b],
            [a, b],
          ],
          seed,
        ),
      );
      const result = P.squareFreeFactorization(stretched(p, u.time, u.gain));
      return {
        ...fields(result, 'multiplicities'),
        factors: result.factors.map((factor) => monicBack(factor, u)),
      };
    },
  },
  {
    name: 'subresultants',
    changes: ['gain', 'ports'],
    run(u, random) {
      const { given, factors } = setIn(u, sharing(random, 0, 3).toSpliced(1, 1));
      const values = P.subresultants(given[0], given[1]);
      return values.map((value, i) => ({
        value: factors.reduce((x, factor) => timesPower(x, factor, i - 2), value),
      }));
    },
  },
  {
    name: 'approximateGcdDegree',
    changes: ['gain', 'ports'],
    run(u, random, seed) {
      const { given } = setIn(u, sharing(random, seed % 3, 3, 1e-6));
      return fields(P.approximateGcdDegree(given, { tolerance: 1e-3 }), 'degree singularValues');
    },
  },
  {
    name: 'nearestCommonFactor, commonRootMuMatrix',
    changes: ['gain', 'ports'],
    cases: 1,
    tolerance: 1e-6,
    run(u, random) {
      const [a, b] = setIn(u, sharing(random, 0, 2)).given;
      return { ...fields(P.nearestCommonFactor(a, b), 'distance factor'), M: P.commonRootMuMatrix(a, b).M };
    },
  },
  // The strength is a distance between coefficients, so only a common factor leaves the problem as it is.
  {
    name: 'gcdStrength',
    changes: ['gain'],
    run(u, random, seed) {
      const method = pick(['leastSquares', 'leadingCoefficients'], seed);
      return strengthBack(
        P.gcdStrength(setIn(u, sharing(random, 1, 3, 1e-2)).given, [1, 1.1], { method }),
        u,
      );
    },
  },
  {
    name: 'optimalGcd',
    changes: ['gain'],
    cases: 4,
    tolerance: 1e-6,
    run(u, random, seed) {
      const degree = 1 + (seed % 2);
      const { given } = setIn(u, sharing(random, degree, 3, 1e-3));
      const result = P.optimalGcd(given, seed % 4 < 2 ? { degree } : { tolerance: 0.05 * u.gain });
      return {
        ...fields(result, 'gcd optimum'),
        ...strengthBack(result, u),
        lowerBound: result.lowerBound / u.gain,
      };
    },
  },
  {
    name: 'almostZeroPolynomial',
    changes: ['gain'],
    tolerance: 1e-6,
    run(u, random) {
      const exact = product(full(random, 3, 2, 1), diagonalOf([[1], [1, 2]]));
      const M = exact.map((row) => row.map((p) => plus(p, coefficients(random, 1), 1e-3)));
      const result = P.almostZeroPolynomial(
        entriesIn(M, 1, fixed(3), { from: [0, 1], factors: [u.gains.B, u.gains.C] }),
        { degree: 1 },
      );
      return { ...fields(result, 'polynomial optimum'), strength: result.strength / u.gain };
    },
  },
  {
    name: 'almostDecouplingZeros',
    changes: ['states'],
    tolerance: 1e-6,
    run(u, random) {
      const [A, E, B] = [3, 3, 1].map((cols) => changed(random.matrix(3, cols), u.equations(3)));
      const result = P.almostDecouplingZeros({ A, E, B }, { degree: 1 });
      const strength = u.equations(3).factors.reduce((value, factor) => value / factor, result.strength);
      return { ...fields(result, 'polynomial optimum'), strength };
    },
  },
  {
    name: 'almostZeros',
    changes: ['time', 'gain', 'order'],
    tolerance: 1e-6,
    run(u, random) {
      const set = sharing(random, 1, 3, 1e-2);
      const result = P.almostZeros(u.inputs(3).from.map((k) => stretched(set[k], u.time, u.gain, 1)));
      const orders = result.orders.map((order) =>
        timesPower(order, u.time, 1 - Math.max(...set.map((p) => p.length))),
      );
      return { zeros: valuesBack(result.zeros, u), orders, warnings: result.warnings };
    },
  },
  {
    name: 'zeroTrappingRadius',
    run(u, random) {
      const { factors } = u.inputs(3);
      const set = sharing(random, 1, 3, 1e-2).map((p, k) => stretched(p, u.time, u.gain * factors[k], 1));
      const weights = factors.map((factor) => random.normal() / factor);
      return P.zeroTrappingRadius(set, weights, { re: -u.time, im: 0.1 * u.time }) / u.time;
    },
  },
];

const pairsOf = (n: number) => list(n, (i) => list(n - 1 - i, (k) => [i, i + 1 + k])).flat();
const compound = ({ factors }) => {
  const pairs = pairsOf(factors.length);
  return { ...fixed(pairs.length), factors: pairs.map(([i, j]) => factors[i] * factors[j]) };
};
const inPlace = (u: Units, name: string, n: number) => u.axis('ports', name, n, false);

const minorRows: Row[] = [
  {
    name: 'compoundMatrix',
    changes: ['gain', 'ports'],
    run(u, random) {
      const [rows, cols] = [inPlace(u, 'rows', 3), inPlace(u, 'cols', 4)];
      const minors = P.compoundMatrix(changed(random.matrix(3, 4), rows, cols, u.gain), 2);
      return restored(restored(minors, compound(rows), compound(cols), u.gain), undefined, undefined, u.gain);
    },
  },
  {
    name: 'matrixFromPlucker',
    // The miss is relative to the norm of the coordinates, so that rounding may stand for a zero among them.
    changes: ['gain'],
    run(u, random, seed) {
      const k = seed % 2 ? random.matrix(1, 6) : P.compoundMatrix(random.matrix(2, 4), 2);
      const result = P.matrixFromPlucker(scale(u.gain, k).data, 2, 4);
      return {
        ...fields(result, 'decomposable'),
        minors: result.H && scale(1 / u.gain, P.compoundMatrix(result.H, 2)),
      };
    },
  },
  {
    name: 'pluckerMatrix',
    run(u, random, seed) {
      const [M, rows] = [
        seed % 2 ? full(random, 3, 2, 1) : deficient(random, seed).map((row) => row.slice(1)),
        inPlace(u, 'rows', 3),
      ];
      const result = P.pluckerMatrix(matrixIn(u, M, [rows, fixed(2)]));
      return {
        ...fields(result, 'rank'),
        minors: minorsBack({ matrix: restored(result.matrix, compound(rows)) }, u, 2),
      };
    },
  },
  {
    name: 'systemPluckerMatrix',
    cases: 4,
    run(u, random, seed) {
      const kind = pick(['controllability', 'observability', 'transfer', 'pi'], seed);
      if (seed % 4 > 1) {
        const [N, D] = [plainly(u, full(random, 2, 1, 1)), plainly(u, full(random, 1, 1, 2))];
        return fields(P.systemPluckerMatrix({ N, D }, { kind }), 'rank');
      }
      const [rows, cols] = [u.equations(3), u.states(3)];
      const system = {
        A: changed(random.matrix(3, 3), rows, cols, u.time),
        E: changed(random.matrix(3, 3), rows, cols),
        B: changed(random.matrix(3, 2), rows, u.inputs(2), u.gains.B),
        C: changed(random.matrix(1, 3), u.outputs(1), cols, u.gains.C),
      };
      return fields(P.systemPluckerMatrix(system, { kind }), 'rank');
    },
  },
  {
    name: 'linearAssignability',
    cases: 4,
    run(u, random, seed) {
      const [M, rows] = [full(random, 3, 2, 1 + (seed % 2)), inPlace(u, 'rows', 3)];
      const target = stretched(coefficients(random, 2), u.time, u.gains.B, 2);
      const result = P.linearAssignability(
        entriesIn(M, u.time, rows, { from: [0, 1], factors: [u.gain, 1] }, 1, 1),
        { target },
      );
      const weights = result.solution?.weights.map(
        (weight, k) => weight * compound(rows).factors[k] * u.gains.C,
      );
      return { ...fields(result, 'rank assignable stronglyNonassignable'), weights };
    },
  },
  {
    name: 'determinantalAssignment',
    cases: 3,
    tolerance: 1e-7,
    run(u, random, seed) {
      const [q, r] = pick(
        [
          [3, 1],
          [3, 2],
          [4, 2],
        ],
        seed,
      );
      const [M, rows] = [full(random, q, r, 3 - r), u.outputs(q)];
      const cols = { ...fixed(r), factors: list(r, (j) => (j ? 1 : u.gain)) };
      const target = stretched(coefficients(random, 2), u.time, u.gains.B, r);
      const result = P.determinantalAssignment(entriesIn(M, u.time, rows, cols, 1, 1), target);
      return {
        ...fields(result, 'solved conclusive'),
        determinant: shrunk(result.determinant, u.time, u.gains.B, r),
      };
    },
  },
];

export const table: Table = {
  entry: './polynomial',
  rows: [...matrixRows, ...designRows, ...divisorRows, ...minorRows],
  exempt: {
    'they copy coefficients to other places': 'polynomialMatrix polynomialEntries sylvesterMatrix',
    'its arithmetic is exact': 'groebnerBasis',
  },
};
