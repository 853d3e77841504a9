// Conversions of any system to zeros, poles and gain, and to fractions of polynomials.
import { DsysError } from '../../../lib/errors.js';
import { checkOptions, checkType } from '../../arguments/checks.js';
import { complexAt, complexVector } from '../../linalg/complex-matrix.js';
import { complex, distance, modulus, times } from '../../linalg/complex.js';
import { sum } from '../../linalg/dense.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import { joinEvidence } from '../../linalg/subspace.js';
import { EPS, LEAST_NORMAL, type Complex, type DenseMatrix } from '../../linalg/types.js';
import { isSurelyInvertible } from '../../pencil/stability-region.js';
import { staircase } from '../../pencil/staircase.js';
import { fromRoots } from '../../polynomial/roots.js';
import { scalePolynomial } from '../../polynomial/scalar.js';
import { requireSystem, toStateSpace, type System } from '../../systems/any-system.js';
import { selectPorts } from '../../systems/connect/assemble.js';
import {
  GOOD_RESIDUAL,
  mismatch,
  pointsWithPoles,
  sampledData,
  USELESS_RESIDUAL,
  valueAt,
  verify,
  type Verified,
} from '../../systems/identity-checks.js';
import { CHEAP_TWOFOLD_STATES } from '../../systems/limits.js';
import { minimalForm } from '../../systems/minimal/minimal.js';
import { withoutCommonRoots } from '../../systems/rational/arithmetic.js';
import { makeTransferMatrix, makeZeroPoleGain } from '../../systems/rational/rational.js';
import { coefficientWarnings, typedFactors } from '../../systems/rational/typed-roots.js';
import type { Factors, Fraction, TransferMatrix, ZeroPoleGain } from '../../systems/rational/types.js';
import { factorsAt, fractionAt } from '../../systems/rational/values.js';
import {
  isDiscrete,
  makeSystem,
  massMatrix,
  toDenseSystem,
  type Realization,
} from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';
import { normalizePencil, systemPencil } from '../../systems/transform/normalized.js';
import { invariantZeros } from './invariant-zeros.js';
import { poles as polesOf } from './poles.js';

export interface ConversionOptions extends RankOptions {
  /** With `false`, each entry of a state-space system keeps all poles, even those that cancel. The default is `true`. */
  readonly minimal?: boolean | undefined;
}

/** `residual` compares the values of the result with those of the given system. */
export interface Converted<Model> extends RankEvidence, Verified {
  readonly model: Model;
}

/** Rounding moves roots at the origin off it, which would make integrators stable or unstable. */
function withExactOrigin(roots: Complex[], A: DenseMatrix, E: DenseMatrix): Complex[] {
  if (roots.length === 0 || roots.some((root) => modulus(root) === 0) || isSurelyInvertible(A)) return roots;
  const count = sum(staircase(E, A, { rankTolerance: 20 * EPS }).infiniteBlocks);
  const sizes = roots.map(modulus).sort((a, b) => a - b);
  if (count === 0 || count > roots.length || sizes[count] < 100 * sizes[count - 1]) return roots;
  return roots.map((root) => (modulus(root) <= sizes[count - 1] ? complex(0) : root));
}

/** The roots of `system`, which realizes the same as `given`, without the pairs that are equal to within `tolerance`. */
function factorsOfRealization(
  realization: Realization,
  given: Realization,
  discrete: boolean,
  { rankTolerance }: RankOptions,
  tolerance?: number,
): Converted<Factors> {
  const system = balanceRealization(realization);
  const pencil = systemPencil(normalizePencil(system).system);
  const parts = invariantZeros(system, { rankTolerance });
  const found = polesOf(makeSystem(system, { sampleTime: discrete ? -1 : 0 }), { rankTolerance });
  const original = balanceRealization(given);
  const points = pointsWithPoles(original, found.finite, discrete);
  let model: Factors = { zeros: [], poles: [], gain: 0 };
  if (parts.normalRank > 0) {
    const zeros = withExactOrigin(parts.finite, pencil.A, pencil.E);
    const poles = withExactOrigin(found.finite, system.A, massMatrix(system));
    // The gain comes from the point at which the data fix the value best.
    const [best] = points
      .map((point) => {
        const sample = valueAt(original, point);
        const value = complexAt(sample.value, 0, 0);
        return { point, value, trust: modulus(value) / sample.sensitivity().data[0] || 0 };
      })
      .sort((a, b) => b.trust - a.trust);
    const gain = times(best.value, factorsAt({ zeros: poles, poles: zeros, gain: 1 }, best.point).value).re;
    if (!Number.isFinite(gain) || (Math.abs(gain) < LEAST_NORMAL && best.trust > 0))
      throw new DsysError(
        'OVERFLOW',
        'The gain is beyond double precision. Choose another unit of time, or stay in state space.',
      );
    model = { zeros, poles, gain: system.A.rows === 0 ? system.D.data[0] : gain };
    if (tolerance !== undefined) model = withoutCommonRoots(model, tolerance);
  }
  const values = points.map((point) => complexVector([factorsAt(model, point).value]));
  const residual = mismatch({ values, sizes: points.map(() => 0) }, sampledData(original, points));
  return { model, residual, ...joinEvidence(parts, found) };
}

/** A zero and a pole of the given matrices that are this close, relatively, may be a hidden mode. */
const SAME_ROOT = 1e-10;

function factorsOfEntry(
  given: Realization,
  discrete: boolean,
  options: ConversionOptions,
): Converted<Factors> {
  const { minimal = true, rankTolerance } = options;
  const trimmed = minimal ? minimalForm(given, { discrete, rankTolerance }) : undefined;
  const entry = factorsOfRealization(trimmed?.system ?? given, given, discrete, options);
  const result = { ...entry, ...joinEvidence(trimmed, entry) };
  if (
    !trimmed ||
    trimmed.system === given ||
    given.A.rows > CHEAP_TWOFOLD_STATES ||
    rankTolerance !== undefined
  )
    return result;
  // Removing states mixes the entries, which blurs fast zeros. The given ones serve if they come to as many poles.
  const order = entry.model.poles.length;
  const isWhole = polesOf(makeSystem(given, { sampleTime: discrete ? -1 : 0 })).finite.length === order;
  const direct = factorsOfRealization(given, given, discrete, options, isWhole ? undefined : SAME_ROOT);
  const isSound =
    direct.model.poles.length === order && direct.residual <= GOOD_RESIDUAL && entry.model.gain !== 0;
  return isSound ? { ...direct, ...joinEvidence(trimmed, direct) } : result;
}

function checkConversion(owner: string, system: System, options: ConversionOptions): void {
  requireSystem('system', system);
  checkOptions(owner, options, ['minimal', 'rankTolerance']);
  checkType('minimal', options.minimal, 'boolean');
}

/**
 * The zeros, poles and gain of each entry. Those of a state-space system are in lowest terms; a tf cancels nothing.
 *
 * Method: Varga, "Computation of transfer function matrices of generalized state-space models": a minimal realization of
 * the entry, its poles and zeros, and the gain from one value. Other values check the result. Cost: O(n^3) an entry.
 * @throws ILL_CONDITIONED, OVERFLOW; TOO_LARGE for a sparse system of more than 2000 states.
 */
export function toZeroPoleGain(system: System, options: ConversionOptions = {}): Converted<ZeroPoleGain> {
  checkConversion('toZeroPoleGain', system, options);
  const exact = { residual: 0, rankDecision: null, warnings: [] };
  if (system.kind === 'zpk') return { model: system, ...exact };
  if (system.kind === 'tf') {
    const model = makeZeroPoleGain(system, (i, j) => typedFactors(system, i, j));
    return { model, ...exact, warnings: coefficientWarnings(system, 'isMoved') };
  }
  const given = toDenseSystem(toStateSpace(system), 'A conversion to tf or zpk');
  const entries: Converted<Factors>[] = [];
  const model = makeZeroPoleGain(given, (i, j) => {
    const entry = factorsOfEntry(selectPorts(given, [i], [j]), isDiscrete(given), options);
    entries.push(entry);
    return entry.model;
  });
  const residual = Math.max(0, ...entries.map((entry) => entry.residual));
  const warnings = verify('The zero-pole-gain form', residual, options.rankTolerance);
  return { model, residual, ...joinEvidence(...entries, { rankDecision: null, warnings }) };
}

/** How far the expanded polynomials are from their factors, just outside the stability boundary next to each pole. */
function expansionError(factors: Factors, fraction: Fraction, discrete: boolean): number {
  const roots = factors.poles.filter((pole) => pole.im >= 0 && distance(pole, complex(Number(discrete))) > 0);
  const pairs = roots.map((pole) => {
    const size = distance(pole, complex(Number(discrete)));
    const [radius, angle] = [
      1 + 1e-2 * size + Math.abs(1 - modulus(pole)) / 2,
      Math.atan2(pole.im, pole.re) + 1e-2 * size,
    ];
    const point = discrete
      ? complex(radius * Math.cos(angle), radius * Math.sin(angle))
      : complex(1e-2 * size, Math.max(pole.im, size / 2));
    return [factorsAt(factors, point).value, fractionAt(fraction, point).value];
  });
  const floor = 1e-6 * Math.max(...pairs.map(([value]) => modulus(value)));
  const errors = pairs.map(([value, other]) => distance(value, other) / (modulus(value) + floor || 1));
  return errors.some(Number.isNaN) ? Infinity : Math.max(0, ...errors);
}

/** Whether the lowest coefficient of the polynomial that is not zero is too small to keep its digits. */
const underflows = (gain: number, roots: readonly Complex[]): boolean =>
  roots.reduce((log, root) => log + Math.log(modulus(root) || 1), Math.log(Math.abs(gain) || 1)) <
  Math.log(LEAST_NORMAL);

/**
 * Each entry as a fraction with a monic denominator: the expanded result of `toZeroPoleGain`. Coefficients lose the
 * roots quickly as the order grows; the loss is measured, and reported from 1e-7 on.
 * @throws ILL_CONDITIONED if the coefficients no longer stand for the system; OVERFLOW; and the errors of `toZeroPoleGain`.
 */
export function toTransferMatrix(system: System, options: ConversionOptions = {}): Converted<TransferMatrix> {
  checkConversion('toTransferMatrix', system, options);
  if (system.kind === 'tf') return { model: system, residual: 0, rankDecision: null, warnings: [] };
  const { model: factored, ...evidence } = toZeroPoleGain(system, options);
  let loss = 0;
  const model = makeTransferMatrix(factored, (i, j) => {
    const factors = { zeros: factored.zeros[i][j], poles: factored.poles[i][j], gain: factored.gain[i][j] };
    const num = factors.gain ? scalePolynomial(factors.gain, fromRoots(factors.zeros, 'zeros')) : [0];
    if (!num.every(Number.isFinite))
      throw new DsysError('OVERFLOW', 'The coefficients of a numerator overflow.');
    const fraction = { num, den: fromRoots(factors.poles, 'poles') };
    const error = expansionError(factors, fraction, isDiscrete(system));
    if (error > GOOD_RESIDUAL && (underflows(factors.gain, factors.zeros) || underflows(1, factors.poles)))
      throw new DsysError(
        'OVERFLOW',
        'The coefficients are too small for double precision. Choose other units, or use the state-space form.',
      );
    loss = Math.max(loss, error);
    return fraction;
  });
  const message = `Rounding the coefficients changes the transfer function by ${loss.toExponential(1)} of its size. Use the zpk or the state-space form.`;
  if (loss > USELESS_RESIDUAL) throw new DsysError('ILL_CONDITIONED', message);
  const warnings = [
    ...evidence.warnings,
    ...(loss > GOOD_RESIDUAL ? [{ code: 'ILL_CONDITIONED' as const, message }] : []),
  ];
  return { model, ...evidence, residual: Math.max(loss, evidence.residual), warnings };
}
