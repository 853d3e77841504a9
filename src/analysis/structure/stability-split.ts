// Separates the stable from the other finite poles, in the precision that the model needs.
import { unless, type Warning } from '../../../lib/errors.js';
import { dtrsm } from '../../../lib/generated/blas.js';
import type { Complex } from '../../../lib/matrix-types.js';
import { addProduct, multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { formatComplex } from '../../linalg/complex.js';
import { block, columnRange, identity, rowRange } from '../../linalg/dense.js';
import { upperReciprocalCondition } from '../../linalg/lu.js';
import { normBound } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import type { RankOptions } from '../../linalg/rank.js';
import { DATA_ROUNDING } from '../../pencil/boundary-roots.js';
import { refineDamping, type Source } from '../../pencil/damping.js';
import { decoupleInfinite } from '../../pencil/decouple-infinite.js';
import { decoupleSchur, reorderSchur, schurForm, type SchurForm } from '../../pencil/schur.js';
import { classifyEigenvalues, singularityTest, stabilityMargin } from '../../pencil/stability-region.js';
import type { System } from '../../systems/any-system.js';
import { BLOCKED_STATES, CHEAP_TWOFOLD_STATES, TWOFOLD_STATES } from '../../systems/limits.js';
import { finiteInfiniteParts, type FiniteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { isRational } from '../../systems/rational/rational.js';
import { isDiscrete, type DenseSystem, type Realization } from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';
import { standardForm } from '../../systems/transform/standard-form.js';
import { roundingReach } from './rounding-reach.js';
import { splitError, type SplitError } from './split-error.js';
import { twofoldSplit, type ClassifiedPoles } from './twofold-split.js';

export interface SplitOptions extends RankOptions {
  /** The system as the user gave it, if the dense one only stands for it. */
  readonly given?: System;
}

/**
 * The largest condition of E at which it is divided out. While QZ is cheap, only one digit is given up to
 * avoid it; for a larger model five, which leaves eleven.
 */
const maxConditionOfE = (states: number): number => (states > BLOCKED_STATES ? 1e5 : 10);

/** The finite part, with E divided out if that costs few digits: the QZ algorithm is several times slower. */
export function simplified({ finite, normA }: FiniteInfiniteParts): {
  system: Realization;
  normA: number;
  loss: number;
} {
  const loss = finite.E ? 1 / upperReciprocalCondition(finite.E) : 1;
  if (!finite.E || !(loss < maxConditionOfE(finite.A.rows))) return { system: finite, normA, loss: 1 };
  return { system: standardForm(finite), normA: (normA * loss) / (normBound(finite.E) || 1), loss };
}

/** Repeats the staircase to learn its transformations, which only few models need. */
function sourceOf(
  original: Realization,
  isDivided: boolean | undefined,
  { rankTolerance }: RankOptions,
): Source {
  const { A, E } = balanceRealization(original);
  const lift: Source['lift'] = (left, right) => {
    if (!E) return { left, right };
    const { finite } = decoupleInfinite(A, E, {
      left: identity(A.rows),
      right: identity(A.rows),
      rankTolerance,
    });
    const equations = isDivided ? dtrsm({ a: finite.E, b: left, transa: 'T' }).b : left;
    return { left: multiply(finite.left, equations), right: multiply(finite.right, right) };
  };
  return { A, E, lift };
}

/** The two strictly proper parts, without E, whose poles are the chosen eigenvalues of `form` and the others. */
export function splitBySchur(
  system: Realization,
  form: SchurForm,
  chosen: readonly boolean[],
): [Realization, Realization] {
  const n = form.A.rows;
  const { A, E, Q, Z, count } = chosen.includes(false) ? reorderSchur(form, chosen) : { ...form, count: n };
  const { L, R } = decoupleSchur({ A, E }, count);
  const [B, C] = [transposeTimes(Q, system.B), multiply(system.C, Z)];
  const [B2, C1] = [rowRange(B, count), columnRange(C, 0, count)];
  const part = (from: number, to: number, ports: Pick<Realization, 'B' | 'C'>) =>
    standardForm({
      A: block(A, from, to, from, to),
      E: E && block(E, from, to, from, to),
      ...ports,
      D: system.D,
    });
  return [
    part(0, count, { B: addProduct(rowRange(B, 0, count), 1, L, B2), C: C1 }),
    part(count, n, { B: B2, C: addProduct(columnRange(C, count), 1, C1, R) }),
  ];
}

/** Rounding whose estimate is below this, relatively, is not looked at. */
const SLIGHT = 1e-9;

function slightPoleWarning(pole: Complex): Warning {
  const message =
    `The pole ${formatComplex(pole)} is off the stability boundary only by less than the rounding of the fastest poles. ` +
    'The entries were taken as they are; if the tiny ones stand for 0, set them to 0 or pass a rankTolerance.';
  return { code: 'ILL_CONDITIONED', message };
}

const offBoundary = ({ poles, classes }: Pick<ClassifiedPoles, 'poles' | 'classes'>) =>
  poles.filter((_, k) => classes[k] !== 'marginal');

/** By the Schur form of the finite part, or in twice the working precision if that form loses digits. */
export function classifiedPoles(
  original: DenseSystem,
  options: SplitOptions = {},
  parts = finiteInfiniteParts(original, options),
  { system, normA }: { system: Realization; normA: number } = simplified(parts),
): ClassifiedPoles & { rounding(): SplitError } {
  const [discrete, schur] = [isDiscrete(original), schurForm(system)];
  const found = classifyEigenvalues(schur, { discrete, normA, original: original.A });
  const reach = roundingReach(
    system,
    schur,
    offBoundary({ poles: schur.eigenvalues, classes: found }),
    discrete,
    normA,
  );
  const isSlight = reach.ofPoles <= SLIGHT && reach.ofValues <= SLIGHT * reach.gain;

  function checked(spectrum: ClassifiedPoles, known?: SplitError) {
    const split = once(spectrum.split);
    function measured(): SplitError {
      const [stable, unstable] = split();
      return splitError(options.given ?? original, { ...parts, stable, unstable }, offBoundary(spectrum));
    }
    return { ...spectrum, split, rounding: once(() => known ?? measured()) };
  }
  function plain() {
    const source = () => sourceOf(original, parts.finite.E && !system.E, options);
    const { form, classes } = refineDamping(schur, found, discrete, source);
    const split = () =>
      splitBySchur(
        system,
        form,
        classes.map((kind) => kind === 'stable'),
      );
    const known = isSlight ? { error: reach.ofValues, gain: reach.gain } : undefined;
    return checked({ poles: form.eigenvalues, classes, warnings: [], split }, known);
  }
  function twofold() {
    const spectrum = twofoldSplit(
      balanceRealization(original),
      parts.infiniteBlocks,
      discrete,
      singularityTest(schur, normA),
    );
    if (!spectrum) return undefined;
    // Fractions and factors have no entries that stand for 0.
    const isLost = (pole: Complex) =>
      Math.abs(stabilityMargin(pole, discrete)) <=
      (DATA_ROUNDING * normA) / ((system.E && normBound(system.E)) || 1);
    const lost = isRational(options.given) ? undefined : offBoundary(spectrum).find(isLost);
    return checked(lost ? { ...spectrum, warnings: [slightPoleWarning(lost)] } : spectrum);
  }

  // A caller's tolerance says that the entries are not exact, and then more digits cannot help.
  if (options.rankTolerance !== undefined || original.states > TWOFOLD_STATES) return plain();
  if (original.states <= CHEAP_TWOFOLD_STATES)
    return ((!isSlight || found.includes('marginal')) && twofold()) || plain();
  const first = plain();
  const { error, gain } = unless(['ILL_CONDITIONED', 'SINGULAR_EQUATION'], first.rounding) ?? {
    error: 1,
    gain: 0,
  };
  const isSettled = first.poles.every(
    (pole, k) => first.classes[k] !== 'marginal' || Math.abs(stabilityMargin(pole, discrete)) < 1e-6 * normA,
  );
  return (!(isSettled && error <= 10 * SLIGHT * gain) && twofold()) || first;
}
