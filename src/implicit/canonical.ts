// Canonical forms of regular descriptor systems under (P E Q, P A Q, P B, C Q).
//
// In each form the states are chains v, s v, s^2 v, ... of a partial state v with u = D(s) v. So a form is fixed by a
// choice of D(s), and the forms differ only in how they make that choice unique.
import { DsysError } from '../../lib/errors.js';
import { checkChoice } from '../arguments/checks.js';
import {
  addProduct,
  multiply,
  reciprocals,
  scale,
  scaleBy,
  scaleColumns,
  subtract,
} from '../linalg/arithmetic.js';
import {
  at,
  fromFunction,
  hstack,
  identity,
  range,
  select,
  sum,
  transpose,
  vstack,
  zeros,
} from '../linalg/dense.js';
import { columnNorms, maxAbs } from '../linalg/norms.js';
import { leastSquares } from '../linalg/qr.js';
import type { RankOptions } from '../linalg/rank.js';
import { singularValues } from '../linalg/svd.js';
import type { DenseMatrix } from '../linalg/types.js';
import { fromUnits, inUnits } from '../polynomial/balance.js';
import { PolynomialJudge } from '../polynomial/judge.js';
import {
  coefficientOf,
  fromEntries,
  mapCoefficients,
  submatrix,
  type PolynomialMatrix,
} from '../polynomial/matrix.js';
import { shiftedColumns, stacked } from '../polynomial/toeplitz.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { makeSystem, massMatrix, toDenseSystem, type DenseSystem } from '../systems/state-space/system.js';
import { descriptorChoice, inputChoice, pencilOf, pseudoChoice, type Choice } from './canonical-choices.js';
import { chainCoefficients, chainStates, fromChains, integratorChains } from './chains.js';
import { columnUnits, Geometry } from './geometry.js';
import { propertiesOf } from './properties.js';
import { checked, judgeFor, type Checked, type ImplicitSystem } from './system.js';

export interface CanonicalOptions extends RankOptions {
  /**
   * `'descriptor'`, the default, is unique for a minimal system. `'input'` makes E, A and B unique for a controllable
   * one. `'pseudo'` has the same shape, but is not unique.
   */
  readonly form?: 'descriptor' | 'input' | 'pseudo';
}

export interface CanonicalForm extends Checked {
  /** (P E Q, P A Q, P B, C Q, D). */
  readonly model: DenseSystem;
  readonly P: DenseMatrix;
  readonly Q: DenseMatrix;
  /** The larger of the condition numbers of P and Q. */
  readonly condition: number;
  /** The lengths of the chains of states. */
  readonly reachabilityIndices: number[];
  /** The transfer function is numerator denominator^-1 + D; their coefficients are the free entries of the form. */
  readonly numerator: PolynomialMatrix;
  readonly denominator: PolynomialMatrix;
}

/** Polynomial coefficients hold no correct digit far beyond this. */
const MAX_STATES = 60;

/** The equations s v_k = v_(k+1) of the chains, then D(s) v = u. */
function chainEquations({ denominator, lengths, powers }: Choice): Record<'E' | 'A' | 'B', DenseMatrix> {
  const states = chainStates(lengths);
  const [n, m] = [states.length, lengths.length];
  const links = range(0, n).filter((k) => states[k].power < lengths[states[k].chain] - 1);
  const rows = (isUsed: (power: number, top: number) => boolean, raise: number) =>
    fromFunction(m, n, (i, k) => {
      const { chain, power } = states[k];
      return isUsed(power + raise, powers[chain])
        ? at(coefficientOf(denominator, power + raise), i, chain)
        : 0;
    });
  return {
    E: vstack(
      select(identity(n), links),
      rows((power, top) => power === top, 1),
    ),
    A: vstack(
      select(integratorChains(lengths).shift, links),
      subtract(
        zeros(m, n),
        rows((power, top) => power < top || top === 0, 0),
      ),
    ),
    B: vstack(zeros(n - m, m), identity(m)),
  };
}

/** The coefficients of the X with (sE - A) X = B D, which are the columns of Q, in balanced states. */
function stateCoefficients(geometry: Geometry, { denominator, lengths }: Choice): DenseMatrix {
  const { B, rate, inputUnits } = geometry;
  const n = B.rows;
  const chains = lengths.map((length, j) => {
    const units = { rows: reciprocals(inputUnits.map((unit) => unit * rate)), unit: rate };
    const column = submatrix(denominator, undefined, [j]);
    const driven = mapCoefficients(inUnits(column, units), (term) => multiply(B, term));
    const shifts = shiftedColumns(pencilOf(geometry), Array(n).fill(length), length + 1);
    const { data } = leastSquares(shifts, stacked(driven, length + 1));
    const X = fromEntries(n, 1, (i) => Array.from(data.subarray(i * length, (i + 1) * length)).reverse());
    return chainCoefficients(fromUnits(X, { unit: rate }), [length]).lower;
  });
  return hstack(zeros(n, 0), ...chains);
}

function requireReachable(
  system: ImplicitSystem,
  geometry: Geometry,
  form: string,
  judge: PolynomialJudge,
): void {
  const properties = propertiesOf(system, judge);
  geometry.judge.adopt(properties);
  const observable = form === 'descriptor' ? (['finiteObservable', 'observableAtInfinity'] as const) : [];
  const lacking = (['finiteControllable', 'controllableAtInfinity', ...observable] as const).filter(
    (name) => !properties[name],
  );
  if (lacking.length > 0)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `The ${form} form needs a system that is ${lacking.join(' and ')}. Pass it through irreducibleRealization first.`,
    );
  if (geometry.inputs.rank < system.B.cols)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `A canonical form needs independent columns in B, but its rank is ${geometry.inputs.rank}.`,
    );
}

/**
 * A form that all systems (P E Q, P A Q, P B, C Q) share, with invertible P and Q. It is as ill-conditioned as
 * polynomial coefficients are: use it to display and compare, not to compute.
 *
 * Method: the echelon form of a matrix fraction (Vafiadis, "Algebraic and geometric methods and problems for implicit
 * linear systems"); P and Q then follow by least squares. Cost: up to O(n^6), for at most 60 states.
 * @throws INVALID_ARGUMENT unless the system is controllable with independent inputs, and for the default form also
 * observable; ILL_CONDITIONED if no P and Q lead to the computed form; TOO_LARGE.
 */
export function canonicalForm(system: System, options: CanonicalOptions = {}): CanonicalForm {
  const judge = judgeFor('canonicalForm', options, ['form']);
  const { form = 'descriptor' } = options;
  checkChoice('form', form, ['descriptor', 'input', 'pseudo']);
  const given = toDenseSystem(toStateSpace(system), 'canonicalForm');
  if (given.states > MAX_STATES)
    throw new DsysError(
      'TOO_LARGE',
      `The system has ${given.states} states, and canonical forms take at most ${MAX_STATES}.`,
    );
  const implicit = { E: massMatrix(given), A: given.A, B: given.B, C: given.C, D: given.D };
  const geometry = new Geometry(implicit, judge);
  requireReachable(implicit, geometry, form, new PolynomialJudge(options.rankTolerance, given.states));
  const choice =
    form === 'descriptor'
      ? descriptorChoice(implicit, judge)
      : (form === 'input' ? inputChoice : pseudoChoice)(geometry);
  const { lengths, denominator } = choice;
  if (sum(lengths) !== given.states || lengths.length !== given.inputs)
    throw new DsysError(
      'ILL_CONDITIONED',
      `The chains of the form have ${sum(lengths)} states, not ${given.states}: the system is too near one of lower order.`,
    );

  const { E, A, B } = chainEquations(choice);
  const balancedQ = stateCoefficients(geometry, choice);
  const units = columnUnits(balancedQ);
  const evenQ = scaleColumns(balancedQ, units);
  const from = transpose(hstack(multiply(geometry.E, evenQ), multiply(geometry.A, evenQ), geometry.B));
  const to = transpose(
    hstack(
      scaleColumns(E, units),
      scale(1 / geometry.rate, scaleColumns(A, units)),
      scaleColumns(B, geometry.inputUnits),
    ),
  );
  const transposedP = leastSquares(from, to);
  const sizes = columnNorms(to);
  const residual = maxAbs(
    columnNorms(addProduct(to, -1, from, transposedP)).map((error, k) => error / sizes[k]),
  );

  const [P, Q] = [scaleColumns(transpose(transposedP), geometry.rows), scaleBy(geometry.cols, balancedQ)];
  const C = choice.numerator ? chainCoefficients(choice.numerator, lengths).lower : multiply(given.C, Q);
  const numerator = choice.numerator ?? fromChains(C, lengths);
  const conditions = [P, Q].map(singularValues).map((values) => values[0] / values[values.length - 1] || 1);
  return {
    model: makeSystem({ E, A, B, C, D: given.D }, given),
    P,
    Q,
    condition: Math.max(...conditions),
    reachabilityIndices: lengths,
    numerator,
    denominator,
    ...checked('The canonical form', residual, judge),
  };
}
