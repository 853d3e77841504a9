// The substitution of (a z + b) / (c z + d) for the variable of a transfer function.
import { DsysError } from '../../../lib/errors.js';
import { checkOptions, invalidArgument } from '../../arguments/checks.js';
import {
  addProduct,
  combine,
  multiply,
  negate,
  reciprocals,
  scale,
  scaleColumns,
} from '../../linalg/arithmetic.js';
import { weightedSum } from '../../linalg/combination.js';
import { diagonal, identity, transpose, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { columnNorms, maxAbs, normBound, powerOfTwo } from '../../linalg/norms.js';
import { EPS, type Matrix } from '../../linalg/types.js';
import { pencilScaling } from '../../pencil/balance.js';
import { toStateSpace, type System } from '../any-system.js';
import { withAlgebraicStates } from '../connect/assemble.js';
import { readLabels } from '../state-space/labels.js';
import { finiteSystem, massMatrix, type Realization, type StateSpace } from '../state-space/system.js';
import { scaleRealization } from './balance.js';

/** The map (a z + b) / (c z + d). */
export interface BilinearMap {
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly d: number;
}

export interface BilinearOptions extends BilinearMap {
  /** That of the result. By default that of the given system. */
  readonly sampleTime?: number | undefined;
}

/** A pole whose image is larger than the unit of the map by this factor would swamp the rest of G in a new D. */
const MAX_GROWTH = 1e5;

/** On the given states, unless a pole is at or near a / c, which the map takes to infinity. */
function onSameStates(given: Realization, { a, b, c, d }: BilinearMap): Realization | undefined {
  const scaling = pencilScaling({ A: given.A, E: given.E });
  const system = scaleRealization(given, scaling);
  const { A, B, C, D } = system;
  const E = massMatrix(system);
  const [M, N] = [combine(a, E, -c, A), combine(d, A, -b, E)];
  const factors = lu(M);
  if (!factors || factors.reciprocalCondition() < 100 * EPS) return undefined;
  if (!(normBound(factors.solve(a === 0 ? scale(normBound(M), identity(M.rows)) : scale(a, E))) < MAX_GROWTH))
    return undefined;
  const driven = factors.solve(B);
  const ports = { B: scale(a * d - b * c, multiply(E, driven)), D: addProduct(D, c, C, driven) };
  const mapped = given.E
    ? { A: N, E: M, C, ...ports }
    : { A: factors.solve(N), C: transpose(factors.solve(transpose(C), true)), ...ports };
  return scaleRealization(mapped, { rows: reciprocals(scaling.rows), cols: reciprocals(scaling.cols) });
}

/** As `bilinearTransform`, without checks. */
export function bilinear<M extends Matrix>(system: Realization<M>, map: BilinearMap): Realization<M> {
  const { a, b, c, d } = map;
  const { A, B, C, D } = system;
  if (A.rows === 0) return system;
  const E = massMatrix(system);
  if (c === 0) return { A: weightedSum([d / a, -b / a], [A, E]), E: system.E, B: scale(d / a, B), C, D };
  const short = A.kind === 'dense' && onSameStates(system as Realization, map);
  if (short) return short as Realization<M>;
  // The factor c z + d acts on a copy w of the input, in units that keep the size of B out of the pencil.
  const inputs = B.cols;
  const core = { A: weightedSum([d, -b], [A, E]), E: weightedSum([a, -c], [E, A]) };
  const size = powerOfTwo(maxAbs(core.A) / Math.abs(d || 1));
  const units = columnNorms(B).map((norm) => powerOfTwo(norm / size));
  const driven = scaleColumns(B, reciprocals(units));
  return withAlgebraicStates(
    { ...core, B: zeros(A.rows, inputs), C, D },
    {
      into: scale(d, driven),
      rate: scale(-c, driven),
      from: zeros(inputs, A.rows),
      own: negate(identity(inputs)),
      input: diagonal(units),
    },
  );
}

/**
 * The system G((a z + b) / (c z + d)). Infinite eigenvalues, non-dynamic ones included, move to -d / c.
 *
 * Method: the new pencil is (d A - b E) - z (a E - c A). The states stay, and so does a missing E, unless the system is
 * sparse or has a pole near a / c: then one algebraic state is added for each input, and nothing is inverted.
 * @throws INVALID_ARGUMENT if a d - b c is zero.
 */
export function bilinearTransform(system: System, options: BilinearOptions): StateSpace {
  checkOptions('bilinearTransform', options, ['a', 'b', 'c', 'd', 'sampleTime']);
  const given = toStateSpace(system);
  const { a, b, c, d, sampleTime = given.sampleTime } = options;
  for (const [name, value] of Object.entries({ a, b, c, d }))
    if (!Number.isFinite(value)) throw invalidArgument(name, 'a finite number', value);
  if (!(Math.abs(a * d - b * c) > 4 * EPS * Math.abs(a * d)))
    throw new DsysError('INVALID_ARGUMENT', 'The bilinear map is constant: a d - b c must not be zero.');
  const labels = readLabels({ ...given, sampleTime }, given.inputs, given.outputs);
  return finiteSystem(bilinear(given, options), labels);
}
