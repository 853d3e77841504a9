// The dominant modes of a system of any size, as an engineer reads them.
import { DsysError, warnIf, type Warning } from '../../../lib/errors.js';
import { checkCount, checkOptions, checkType, invalidArgument } from '../../arguments/checks.js';
import { bandOption } from '../../arguments/option-table.js';
import type { OnProgress } from '../../arguments/progress.js';
import { stabilityDoubts } from '../../equations/sparse-spectrum/stability-evidence.js';
import { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { multiply, scaleBy, transposeTimes } from '../../linalg/arithmetic.js';
import { complex, distance, divide, modulus } from '../../linalg/complex.js';
import { fromParts } from '../../linalg/complex-matrix.js';
import { at, columnRange, identity, range, sum } from '../../linalg/dense.js';
import { qr } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, ComplexMatrix, DenseMatrix } from '../../linalg/types.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import type { Modes } from '../../systems/operator/derived.js';
import { factorNear, splitFor, type Operator } from '../../systems/operator/operator.js';
import type { PencilOperator } from '../../systems/operator/pencil.js';
import { boundaryPoint, logSpaced, type Band } from '../frequency/grid.js';
import {
  byDominance,
  dominantModes,
  eigentriples,
  scaledVector,
  type Eigentriple,
} from '../sparse/dominant-poles.js';
import { isLargeSparse, withOperator } from '../sparse/large.js';
import { modelOn, SubspaceModel } from '../sparse/subspace-model.js';

export interface ModesOptions {
  /** Only the modes that oscillate at these frequencies, in rad/s. The upper end may be Infinity. */
  readonly band?: readonly [number, number] | undefined;
  /** The most modes to give: 10 by default. */
  readonly count?: number | undefined;
  /** Also give the shape of each mode. */
  readonly shapes?: boolean | undefined;
  /** Also give so many of the states that take part most in each mode. */
  readonly participants?: number | undefined;
  /** A name for each state, for the participants. */
  readonly stateNames?: readonly string[] | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface Participant {
  /** Counted from 0. */
  readonly state: number;
  readonly name: string | null;
  /** The modulus of its participation factor, as a share of those of all states. */
  readonly share: number;
}

export interface DominantMode {
  /** Of a pair, the upper one. */
  readonly pole: Complex;
  /** The damped frequency in Hz; in cycles a step if the sample time is not given. */
  readonly frequencyHz: number;
  /** 1 for a stable real pole in continuous time, 0 on the stability boundary, and negative beyond it. */
  readonly dampingRatio: number;
  /** The norm of the residue over the distance of the pole from the stability boundary: the height of its peak. */
  readonly dominance: number;
  /** The right eigenvector as a column, with 1 as its largest entry; `null` unless asked for. */
  readonly shape: ComplexMatrix | null;
  readonly participants: Participant[] | null;
}

export interface DominantModes {
  /** The most dominant first. */
  readonly modes: DominantMode[];
  readonly warnings: Warning[];
}

const DEFAULT_COUNT = 10;
/** Poles that differ by less, next to their distance from rest, are copies. */
const SAME_POLE = 1e-6;
/** The points at which a model without low-rank Gramians is solved, to start the search. */
const START_POINTS = 16;

/** The pole as a rate for each unit of time, or for each step. */
const rateOf = (pole: Complex, discrete: boolean): Complex =>
  discrete ? complex(Math.log(modulus(pole)), Math.atan2(Math.abs(pole.im), pole.re)) : pole;

function allModes(operator: Operator): Eigentriple[] {
  const { size, finiteStates } = operator;
  const equations =
    finiteStates === size
      ? identity(size)
      : qr(operator.projectEquations(seededRandom().matrix(size, finiteStates))).basis();
  const bases = { right: operator.solveE(equations), left: operator.projectStates(equations, true) };
  return eigentriples(modelOn(operator, bases), bases, operator.sampleTime !== 0);
}

/** Where ADI has not covered the band, solutions along it do so roughly. */
function sweep(subspace: SubspaceModel, { spectrum }: StableSplit, band: Band): void {
  const { operator } = subspace;
  const { B, C, sampleTime } = operator;
  const top = Math.min(band[1], sampleTime ? 3 : spectrum.largest);
  const random = seededRandom();
  for (const frequency of logSpaced([Math.min(band[0] || spectrum.smallest, top / 2), top], START_POINTS))
    disposing(factorNear(operator, boundaryPoint(frequency, sampleTime !== 0)), ({ solve, shift }) => {
      let states = solve(splitFor(shift, multiply(B, random.matrix(B.cols, 1))));
      let duals = solve(splitFor(shift, transposeTimes(C, random.matrix(C.rows, 1))), true);
      for (let moment = 0; moment < 3 && subspace.expand(states, duals); moment++)
        [states, duals] = [solve(operator.applyE(states)), solve(operator.applyE(duals, true), true)];
    });
}

function searchedModes(
  operator: Operator,
  band: Band,
  count: number,
  isWanted: (pole: Complex) => boolean,
  onProgress?: OnProgress,
) {
  const split = new StableSplit(operator);
  const subspace = SubspaceModel.balanced(split, onProgress);
  if (!subspace.isComplete) sweep(subspace, split, band);
  const { found, isSure } = dominantModes(subspace, count, isWanted, onProgress);
  const unstable = eigentriples(modelOn(operator, split.modes), split.modes, operator.sampleTime !== 0);
  const message =
    'These modes are true ones, but the search could not rule out a more dominant one among the rest.';
  const warnings = [
    ...warnIf(!isSure || !subspace.isComplete, 'NOT_CONVERGED', message),
    ...stabilityDoubts(split.settleStability(), split.modes.right.cols),
  ];
  return { triples: [...found, ...unstable].sort(byDominance), warnings };
}

const entryOf = (x: DenseMatrix, i: number) => complex(at(x, i, 0), x.cols > 1 ? at(x, i, 1) : 0);

function shapeOf({ scaling }: PencilOperator, { right }: Modes): ComplexMatrix {
  const x = scaleBy(scaling.cols, right);
  const entries = range(0, x.rows).map((i) => entryOf(x, i));
  const largest = entries.reduce((a, b) => (modulus(b) > modulus(a) ? b : a));
  const unit = scaledVector(divide(complex(1), largest), x);
  return fromParts(columnRange(unit, 0, 1), unit.cols > 1 ? columnRange(unit, 1) : undefined);
}

/** The factor of state i is x_i (E' y)_i, which does not depend on units. */
function participantsOf(
  { applyE, size }: Operator,
  { right, left }: Modes,
  options: ModesOptions,
): Participant[] {
  const weights = applyE(left, true);
  const factors = range(0, size).map((i) => modulus(entryOf(right, i)) * modulus(entryOf(weights, i)));
  const total = sum(factors);
  return range(0, size)
    .filter((state) => factors[state] > 0)
    .sort((a, b) => factors[b] - factors[a])
    .slice(0, options.participants)
    .map((state) => ({ state, name: options.stateNames?.[state] ?? null, share: factors[state] / total }));
}

function repetitions(
  chosen: readonly Eigentriple[],
  all: readonly Eigentriple[],
  discrete: boolean,
): Warning[] {
  const reach = ({ pole }: Eigentriple) => SAME_POLE * distance(pole, complex(Number(discrete)));
  const repeats = (one: Eigentriple) =>
    (one.pole.im > 0 && one.pole.im <= reach(one)) ||
    all.some((other) => other !== one && distance(one.pole, other.pole) <= reach(one));
  const message =
    'Some poles are repeated or nearly so. The shapes and dominances of their single modes depend on the basis.';
  return warnIf(chosen.some(repeats), 'ILL_CONDITIONED', message);
}

function checkModesOptions(options: ModesOptions, states: number): void {
  checkOptions('modes', options, ['band', 'count', 'shapes', 'participants', 'stateNames', 'onProgress']);
  const { band, count, shapes, participants, stateNames: names } = options;
  if (band !== undefined) bandOption.read('band', band);
  checkCount('count', count, 1);
  checkType('shapes', shapes, 'boolean');
  checkCount('participants', participants);
  if (names === undefined) return;
  if (!Array.isArray(names) || Array.from(names).some((name) => typeof name !== 'string'))
    throw invalidArgument('stateNames', 'an array of strings', names);
  if (names.length !== states)
    throw new DsysError(
      'SIZE_MISMATCH',
      `stateNames has ${names.length} names, but the system has ${states} states.`,
    );
}

/**
 * The modes that dominate the frequency response, with their frequencies and damping ratios. The states of a
 * second-order model are its positions and then its velocities.
 *
 * Method: all eigenvectors, in O(n^3). For a sparse system of more than 2000 states, subspace-accelerated dominant pole
 * iteration from its balanced model, at the cost of `reduce` and a factorization or two for each mode. That finds no
 * stable mode that the response does not show.
 * @throws INVALID_ARGUMENT, SINGULAR_PENCIL; UNSTABLE for a large system with more than 100 unstable poles.
 */
export function modes(system: System, options: ModesOptions = {}): DominantModes {
  const { states, sampleTime } = toStateSpace(system);
  checkModesOptions(options, states);
  if (states === 0) return { modes: [], warnings: [] };
  const { count = DEFAULT_COUNT, band: given = [0, Infinity], onProgress } = options;
  const [discrete, step] = [sampleTime !== 0, Math.abs(sampleTime) || 1];
  const band: Band = [given[0] * step, given[1] * step];
  const isWanted = (pole: Complex) =>
    rateOf(pole, discrete).im >= band[0] && rateOf(pole, discrete).im <= band[1];
  return withOperator(system, (operator) => {
    const { triples, warnings } = isLargeSparse(system)
      ? searchedModes(operator, band, count, isWanted, onProgress)
      : { triples: allModes(operator), warnings: [] };
    function described({ pole, dominance, vectors }: Eigentriple): DominantMode {
      const rate = rateOf(pole, discrete);
      return {
        pole,
        frequencyHz: rate.im / step / (2 * Math.PI),
        dampingRatio: rate.re === -Infinity ? 1 : -rate.re / modulus(rate) || 0,
        dominance,
        shape: options.shapes ? shapeOf(operator, vectors()) : null,
        participants: options.participants ? participantsOf(operator, vectors(), options) : null,
      };
    }
    const chosen = triples.filter(({ pole }) => isWanted(pole)).slice(0, count);
    return {
      modes: chosen.map(described),
      warnings: [...warnings, ...repetitions(chosen, triples, discrete)],
    };
  });
}
