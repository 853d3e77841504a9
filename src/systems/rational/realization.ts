// State-space realizations of tf and zpk systems.
import { distance, modulus } from '../../linalg/complex.js';
import { identity, range, select, sum, zeros } from '../../linalg/dense.js';
import { maxAbs, powerOfTwo } from '../../linalg/norms.js';
import type { Complex } from '../../linalg/types.js';
import { boundaryFoot } from '../../pencil/boundary-roots.js';
import { accurateRoots, MAX_ACCURATE_ROOTS, rootsOf } from '../../polynomial/roots.js';
import { monic, type Polynomial } from '../../polynomial/scalar.js';
import { mixPorts, staticGain, sumOfParts } from '../connect/assemble.js';
import { minimalForm } from '../minimal/minimal.js';
import { isDiscrete, transposeRealization, type Realization } from '../state-space/system.js';
import { balanceRealization } from '../transform/balance.js';
import { cascade, companionColumn, requireRealizable, sampledColumn } from './sections.js';
import { distanceToRoot, typedRoots } from './typed-roots.js';
import type { RationalSystem, TransferMatrix, ZeroPoleGain } from './types.js';
import { factorsOf, fractionAt } from './values.js';

/** Some entries of G, as a system of the full size. `roots` gives their poles and zeros. */
interface Part {
  readonly system: Realization;
  roots(): { poles: readonly Complex[]; zeros: readonly Complex[] };
}

/** Rounding spreads a repeated root by up to about this fraction of its size. */
const SAME_ROOT = 1e-2;

function placed(
  column: Realization,
  rows: number[],
  j: number,
  outputs: number,
  inputs: number,
): Realization {
  return mixPorts(column, select(identity(outputs), undefined, rows), select(identity(inputs), [j]));
}

/** Coefficients that come this near to a root on the stability boundary lose digits there in every later rounding. */
const FRAIL = 1e-5;

/** The companion form, if it holds the denominator exactly, and the numerator to eight digits at these points of the circle. */
function exactCompanion(
  num: Polynomial,
  den: Polynomial,
  points: readonly Complex[],
): Realization | undefined {
  const [column, lead] = [companionColumn([num], den), Math.abs(den[0])];
  const least = 1e-8 * lead * maxAbs(column.C);
  const isHeld = points.every((point) => modulus(fractionAt({ num, den: [1] }, point).value) > least);
  return lead === powerOfTwo(lead) && isHeld ? column : undefined;
}

/** A frail fraction is realized by its roots, which keep those digits. */
function fractionColumn(nums: readonly Polynomial[], den: Polynomial, discrete: boolean): Realization {
  const [num] = nums;
  if (nums.length === 1 && Math.max(num.length, den.length) <= MAX_ACCURATE_ROOTS + 1) {
    const { roots, isMoved } = typedRoots(den, discrete);
    const feet = roots.map((pole) => boundaryFoot(pole, discrete)).filter((foot) => modulus(foot) > 0);
    // Only the coefficients show both where an integrator is and that rounding alone has put it there.
    const companion = isMoved ? exactCompanion(num, den, feet) : undefined;
    if (companion) return companion;
    const poles = isMoved ? accurateRoots(den) : roots;
    if (feet.some((foot) => distanceToRoot(den, foot) < FRAIL))
      return cascade({ zeros: accurateRoots(num), poles, gain: num[0] / den[0] }, discrete);
  }
  return (discrete ? sampledColumn : companionColumn)(nums, den);
}

/** The entries of a column (of a row, if `transposed`) that have the same denominator share their states. */
function fractionParts(whole: TransferMatrix, transposed: boolean): Part[] {
  const { num, den, outputs, inputs } = whole;

  const [height, width] = transposed ? [inputs, outputs] : [outputs, inputs];
  return range(0, width).flatMap((j) => {
    const [top, bottom] = [num, den].map((grid) =>
      range(0, height).map((i) => (transposed ? grid[j][i] : grid[i][j])),
    );
    const groups = new Map<string, number[]>();
    for (const i of range(0, height).filter((i) => top[i][0] !== 0)) {
      const key = monic(bottom[i]).join();
      groups.set(key, [...(groups.get(key) ?? []), i]);
    }
    return [...groups.values()].map((rows) => {
      const shared = bottom[rows[0]];
      const nums = rows.map((i) => top[i].map((value) => value * (shared[0] / bottom[i][0])));
      const system = placed(fractionColumn(nums, shared, isDiscrete(whole)), rows, j, height, width);
      return {
        system: transposed ? transposeRealization(system) : system,
        roots: () => ({ poles: rootsOf(shared), zeros: rootsOf(nums[0]) }),
      };
    });
  });
}

function factorParts(system: ZeroPoleGain): Part[] {
  return system.gain.flatMap((row, i) =>
    row.flatMap((gain, j) => {
      const entry = factorsOf(system, i, j);
      return gain
        ? [
            {
              system: placed(cascade(entry, isDiscrete(system)), [i], j, system.outputs, system.inputs),
              roots: () => entry,
            },
          ]
        : [];
    }),
  );
}

const orderOf = (parts: Part[]) => sum(parts.map(({ system }) => system.A.rows));

/** Only a pole that occurs twice, at infinity too, or that meets a zero can be redundant. */
function mayShrink(parts: Part[]): boolean {
  if (parts.filter(({ system }) => system.E).length > 1) return true;
  const all = parts.map((part) => part.roots());
  return all.some(({ poles, zeros: own }, k) => {
    const others = [...own, ...all.slice(0, k).flatMap((earlier) => earlier.poles)];
    return poles.some((pole) => others.some((other) => distance(pole, other) <= SAME_ROOT * modulus(pole)));
  });
}

/**
 * A single fraction keeps every pole, even one that a zero cancels. A matrix of them is made minimal, since its
 * entries do not tell how often a shared pole counts.
 */
export function realizeRational(system: RationalSystem): Realization {
  const { outputs, inputs } = system;
  const choices =
    system.kind === 'zpk' ? [factorParts(system)] : [false, true].map((side) => fractionParts(system, side));
  const [parts] = choices.sort((a, b) => orderOf(a) - orderOf(b));
  requireRealizable(orderOf(parts));
  const whole = sumOfParts(staticGain(zeros(outputs, inputs)), ...parts.map((part) => part.system));
  const trimmed =
    outputs * inputs > 1 && mayShrink(parts)
      ? minimalForm(whole, { discrete: isDiscrete(system) }).system
      : whole;
  return system.kind === 'zpk' && trimmed === whole && !whole.E ? whole : balanceRealization(trimmed);
}
