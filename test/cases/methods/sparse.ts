import { lowRankGramian, lowRankRiccati } from '../../../src/equations/index.js';
import { solveSparseDenseSylvester } from '../../../src/equations/low-rank/sylvester.js';
import {
  dcGain,
  detectStructure,
  difference,
  dss,
  evaluate,
  h2Norm,
  hinfNorm,
  matrix,
  planReduction,
  poles,
  reduce,
  toRows,
} from '../../../src/index.js';
import {
  add,
  addProduct,
  multiply,
  negate,
  reciprocals,
  scaleBy,
  subtract,
  timesTranspose,
} from '../../../src/linalg/arithmetic.js';
import { complex, divide } from '../../../src/linalg/complex.js';
import { block, columnRange, identity, rowRange, transpose } from '../../../src/linalg/dense.js';
import { solve } from '../../../src/linalg/lu.js';
import { frobeniusNorm } from '../../../src/linalg/norms.js';
import { toDense } from '../../../src/linalg/sparse.js';
import { disposing } from '../../../src/linalg/sparse-combination.js';
import * as models from '../../../src/models/index.js';
import { gramianFactors, moebiusTransform, transferMoments } from '../../../src/reduction/index.js';
import { bernoulliFeedback, riccatiFeedback } from '../../../src/synthesis/index.js';
import { pencilOperator } from '../../../src/systems/operator/pencil.js';
import { Check, compare, leading, unordered } from '../compare.js';
import { pairsOf, pointOf, systemOf } from '../support.js';

const squareOf = (Z) => timesTranspose(Z, Z);
const leadingRows = (a, size: number) => toRows(block(a, 0, size, 0, size));
/** The cases write u = -K x, on the dynamic states only. */
const gainOf = (F, states: number) => columnRange(negate(F), 0, states);
const closedLoop = ({ A, E, B, C }, F) => dss({ A: addProduct(toDense(A), 1, B, F), E: toDense(E), B, C });

/** The projectors and the polynomial part, as the sparse operator has them. */
function splitOf(system) {
  return disposing(pencilOperator(system), ({ scaling: { rows, cols }, ...operator }) => ({
    left: scaleBy(reciprocals(rows), operator.projectEquations(identity(system.states)), rows),
    right: scaleBy(cols, operator.projectStates(identity(system.states)), reciprocals(cols)),
    terms: operator.polynomialPart.map((M) => toRows(M)),
    nFinite: operator.finiteStates,
  }));
}

function projectorsOf(system) {
  const { left, right, terms, nFinite } = splitOf(system);
  return { Pl: toRows(left), Pr: toRows(right), M0: terms[0], M1: terms[1], nFinite };
}

/** The blocks of whole matrices whose first `n1` states are dynamic. */
function blocksOf({ n1, D, ...whole }) {
  const [E, A, B, C] = [whole.E, whole.A, whole.B, whole.C].map((rows) => matrix(rows));
  const n = A.rows;
  return {
    E11: block(E, 0, n1, 0, n1),
    E12: block(E, 0, n1, n1, n),
    A11: block(A, 0, n1, 0, n1),
    A12: block(A, 0, n1, n1, n),
    A21: block(A, n1, n, 0, n1),
    A22: block(A, n1, n, n1, n),
    B1: rowRange(B, 0, n1),
    B2: rowRange(B, n1),
    C1: columnRange(C, 0, n1),
    C2: columnRange(C, n1),
    D,
  };
}

const discreteOf = ({ E11, A11, A12, B1, C1 }) =>
  models.stokesIndex2({ E11, A11, A12, B1, C1, sampleTime: -1 });
const flowOf = ({ M, A1, A2, A3, B1, B2, C1, C2, D }) =>
  models.stokesIndex2({ E11: M, A11: A1, A12: A2, A21: A3, B1, B2, C1, C2, D });
const index1Of = ({ E1, J1, J2, J3, J4, B1, B2, C1, C2 }) =>
  models.semiExplicitIndex1({ E11: E1, A11: J1, A12: J2, A21: J3, A22: J4, B1, B2, C1, C2 });

function feedbackCase(system, states: number, method: string, order: number) {
  const { F, poles: closed, unstablePoles } = riccatiFeedback(system, { method, order });
  return {
    K: toRows(gainOf(F, states)),
    gainFrobeniusNorm: frobeniusNorm(F),
    closedLoopAbscissa: closed[0].re,
    unstablePoles: unordered(unstablePoles),
  };
}

/** Every one of the computed values must be the expected one. */
const allOf = (values) =>
  new Check((expected, tolerance) =>
    values.map((value) => compare(value, expected, tolerance)).find(Boolean),
  );

export const methods = {
  smithIndex2(input) {
    const system = discreteOf(input);
    const { left, right } = splitOf(system);
    function residuals(gramian: string, A, E, B) {
      return Array.from({ length: input.steps }, (_, k) => {
        const { factor } = lowRankGramian(system, {
          method: 'smith',
          gramian,
          maxIterations: k + 1,
          tolerance: 1e-30,
        });
        const side = add(subtract(squareOf(multiply(A, factor)), squareOf(multiply(E, factor))), squareOf(B));
        return frobeniusNorm(side) / frobeniusNorm(squareOf(B));
      });
    }
    const [A, E] = [system.A, system.E].map(toDense);
    return {
      residualControllability: residuals('controllability', A, E, multiply(left, system.B)),
      residualObservability: residuals(
        'observability',
        transpose(A),
        transpose(E),
        transpose(multiply(system.C, right)),
      ),
    };
  },
  balancedTruncationIndex2Discrete(input) {
    const system = discreteOf(input);
    const plan = planReduction(system, { lowRank: true });
    const values = plan.hankelSingularValues;
    const { model, order, errorBound } = plan.reduce({
      order: input.order ?? values.filter((value) => value > input.hsvThreshold).length,
    });
    const { factor } = lowRankGramian(system, { method: 'smith' });
    return {
      nFinite: detectStructure(system).finiteStates,
      order,
      errorBound,
      leadingHsv: leading(values),
      hsv: values,
      hinfError: hinfNorm(difference(system, model)).norm,
      controllabilityGramian: leadingRows(squareOf(factor), input.E11.length),
    };
  },
  bernoulliFeedback(input) {
    const { F, unstablePoles, poles: closed } = bernoulliFeedback(index1Of(input));
    return {
      K0: toRows(gainOf(F, input.E1.length)),
      unstablePoles: unordered(unstablePoles),
      closedLoopPoles: unordered(closed),
    };
  },
  irkaFeedback: ({ n, order }) => feedbackCase(models.convectionIndex1(n), n, 'irka', order),
  tsiaFeedback: ({ N, order }) => feedbackCase(models.oseenIndex2(N), 2 * N * (N - 1), 'tsia', order),
  newtonKleinman(input) {
    const all = [
      { initialFeedback: negate(matrix(input.K0)) },
      ...['radi', 'newton', 'rational-krylov'].map((method) => ({ method })),
    ].map((options) => lowRankRiccati(systemOf(input), options));
    return {
      K: allOf(all.map(({ F }) => toRows(negate(F)))),
      X: allOf(all.map(({ factor }) => toRows(squareOf(factor)))),
    };
  },
  lowRankAdi(input) {
    const system = systemOf({ ...input, B: transpose(matrix(input.C)) });
    const options = { gramian: 'observability', shifts: input.shifts.map(pointOf), maxIterations: 1 };
    return { X: toRows(squareOf(lowRankGramian(system, options).factor)) };
  },
  sparseDenseSylvester(input) {
    const system = flowOf(input);
    const [A, B] = [input.Ar, input.Br].map((rows) => solve(matrix(input.Er), matrix(rows)));
    const X = disposing(pencilOperator(system), (operator) =>
      scaleBy(operator.scaling.cols, solveSparseDenseSylvester(operator, A, timesTranspose(operator.B, B)).X),
    );
    return {
      X: toRows(rowRange(X, 0, input.M.length)),
      h2Error: h2Norm(difference(system, dss({ A, B, C: input.Cr }))).norm,
    };
  },
  tsia({ N, order }) {
    const open = models.oseenIndex2(N);
    const system = closedLoop(open, bernoulliFeedback(open).F);
    const error = h2Norm(difference(system, reduce(system, { method: 'tsia', order }).model)).norm;
    return {
      h2Norm: h2Norm(system).norm,
      h2ErrorAtMost: new Check((limit) => (error <= limit ? undefined : `got ${error}`)),
    };
  },
  index2ToOde(input) {
    const system = flowOf(input);
    const { left, right, terms } = splitOf(system);
    const { model } = reduce(system, { lowRank: true, tolerance: 1e-10 });
    return {
      poles: unordered(poles(model).finite),
      D0: terms[0],
      D1: terms[1],
      H_at_1: toRows(evaluate(model, [1]).response[0]).map((row) => row.map(({ re }) => re)),
      PiLeft: leadingRows(left, input.M.length),
      PiRight: leadingRows(right, input.M.length),
    };
  },
  semiExplicitIndex1: (input) => projectorsOf(models.semiExplicitIndex1(blocksOf(input))),
  stokesIndex2(input) {
    const blocks = Object.entries(blocksOf(input)).filter(([name]) => name !== 'E12' && name !== 'A22');
    return projectorsOf(models.stokesIndex2(Object.fromEntries(blocks)));
  },
  constrainedMechanical(input) {
    const ones = input.M.map(() => 1);
    const system = models.constrainedMechanical({ ...input, B: ones, C: ones });
    return { ...projectorsOf(system), index: detectStructure(system).index };
  },
  magnetoQuasistatic({ s, ...blocks }) {
    const { model, order } = reduce(models.magnetoQuasistatic(blocks), { lowRank: true, tolerance: 1e-12 });
    return {
      odeOrder: order,
      poles: unordered(poles(model).finite),
      H: pairsOf(evaluate(model, [pointOf(s)]).response[0]),
      H0: toRows(dcGain(model).gain),
    };
  },
  mnaCircuit(input) {
    const { Pl, Pr, M0, nFinite } = projectorsOf(moebiusTransform(models.mnaCircuit(input)));
    return { moebiusPl: Pl, moebiusPr: Pr, moebiusM0: M0, nFinite };
  },
  projectedLyapunovAdi(input) {
    const system = systemOf({ ...input, C: transpose(matrix(input.B)) });
    // The case factors E + tau A, so its shifts are the reciprocals of ours.
    const shifts = input.shifts.map((tau) => divide(complex(1), pointOf(tau)));
    return {
      ...projectorsOf(system),
      properGramian: toRows(squareOf(lowRankGramian(system, { shifts, maxIterations: 4 }).factor)),
      improperGramian: toRows(squareOf(gramianFactors(system).improper.controllability)),
    };
  },
  momentMatching(input) {
    const { point, blocks, twoSided } = input;
    const { model, order } = reduce(systemOf(input), {
      method: 'moments',
      points: [point],
      order: blocks,
      twoSided,
    });
    return { order, matchedMoments: transferMoments(model, point, 2 * blocks).map((M) => M.data[0]) };
  },
};
