// G = stable part + unstable part + polynomial part: the one splitting that all dense methods rest on.
import type { Warning } from '../../../lib/errors.js';
import type { OnProgress } from '../../arguments/progress.js';
import {
  quickGramianFactors,
  schurGramianFactors,
  standardGramianFactors,
  type GramianFactors,
} from '../../equations/lyapunov/gramians.js';
import { block, columnRange, rowRange } from '../../linalg/dense.js';
import { normBound } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import { rankEvidence, type RankEvidence } from '../../linalg/rank.js';
import type { Complex } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { areClearlyStable, type Stability } from '../../pencil/stability-region.js';
import { finiteInfiniteParts, type FiniteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { isNeededPole, uncancelledPoles } from '../../systems/minimal/uncancelled-poles.js';
import { coefficientWarnings } from '../../systems/rational/typed-roots.js';
import {
  isDiscrete,
  makeSystem,
  type DenseSystem,
  type Realization,
} from '../../systems/state-space/system.js';
import { normalizeStates } from '../../systems/transform/normalized.js';
import { splitWarnings, type SplitError } from './split-error.js';
import { classifiedPoles, simplified, type SplitOptions } from './stability-split.js';

export interface DecompositionOptions extends SplitOptions {
  readonly onProgress?: OnProgress | undefined;
  /** The Gramians will be asked for. Computing them first can prove stability, and so save the Schur form. */
  readonly forGramians?: boolean;
}

export interface Decomposition extends FiniteInfiniteParts {
  readonly discrete: boolean;
  /** Both are strictly proper and have no E. */
  readonly stable: Realization;
  readonly unstable: Realization;
  /** Not known if the sign iteration proved stability. */
  readonly stablePoles: Complex[] | undefined;
  /** With those on the boundary. */
  readonly unstablePoles: Complex[];
  /** Those that lie on the boundary to working precision. */
  readonly marginalPoles: Complex[];
  /** Of doubts about which poles are stable. */
  readonly warnings: Warning[];
  /** What rounding has done to the stable part: measured against the given system, unless an estimate shows it to be slight. */
  rounding(): SplitError;
  /** Whether the entries of a small model show that this pole reaches the outputs, however weakly. */
  isNeeded(pole: Complex): boolean;
  /** The Gramian factors of the stable part, computed once. */
  gramians(): GramianFactors;
}

/**
 * Deflates the infinite eigenvalues by the staircase, then separates the finite ones by an ordered Schur form.
 * Poles on the stability boundary, multiple ones included, go to the unstable part whole. Where rounding in
 * that form would show, it is computed again in twice the working precision. Cost: O(n^3).
 * @throws SINGULAR_PENCIL; ILL_CONDITIONED or SINGULAR_EQUATION if stable and unstable poles cannot be separated.
 */
export function decompose(original: DenseSystem, options: DecompositionOptions = {}): Decomposition {
  const { onProgress, forGramians } = options;
  const discrete = isDiscrete(original);
  onProgress?.({ stage: 'Separating finite and infinite poles' });
  const parts = finiteInfiniteParts(original, options);
  const { system, normA, loss } = simplified(parts);

  const warnings = coefficientWarnings(options.given ?? original);

  const verdicts = once(() =>
    options.rankTolerance === undefined
      ? uncancelledPoles(normalizeStates(original).system, discrete)
      : undefined,
  );
  const isNeeded = (pole: Complex) => isNeededPole(verdicts(), pole);

  const triesSign = forGramians && !system.E;
  let factors = triesSign
    ? quickGramianFactors(system, discrete, onProgress, Math.min(1e11, 1e13 / loss))
    : undefined;
  if (factors) {
    const { A, B, C, D } = system;
    const unstable = { A: block(A, 0, 0, 0, 0), B: rowRange(B, 0, 0), C: columnRange(C, 0, 0), D };
    const known = { stablePoles: undefined, unstablePoles: [], marginalPoles: [], warnings, isNeeded };
    return {
      ...parts,
      ...known,
      discrete,
      stable: system,
      unstable,
      rounding: () => ({ error: 0, gain: 0 }),
      gramians: () => factors as GramianFactors,
    };
  }

  onProgress?.({ stage: 'Separating stable and unstable poles' });
  const spectrum = classifiedPoles(original, options, parts, { system, normA });
  const polesOf = (...kinds: Stability[]) =>
    spectrum.poles.filter((_, k) => kinds.includes(spectrum.classes[k]));
  const [stable, unstable] = spectrum.split();
  const signHasFailed = triesSign && unstable.A.rows === 0;
  return {
    ...parts,
    discrete,
    stable,
    unstable,
    stablePoles: polesOf('stable'),
    unstablePoles: polesOf('marginal', 'unstable'),
    marginalPoles: polesOf('marginal'),
    warnings: warnings.length > 0 ? warnings : spectrum.warnings,
    rounding: spectrum.rounding,
    isNeeded,
    gramians() {
      onProgress?.({ stage: 'Gramians' });
      return (factors ??=
        signHasFailed || system.E
          ? schurGramianFactors(stable, discrete)
          : standardGramianFactors(stable, discrete, onProgress));
    },
  };
}

/** The evidence for a result that rests on the values of the stable part. `more` are the warnings of its own. */
export function splitEvidence(parts: Decomposition, more: readonly Warning[] = []): RankEvidence {
  const doubts = parts.warnings.length > 0 ? parts.warnings : splitWarnings(parts.rounding());
  return rankEvidence(parts.rankDecisions, [...doubts, ...more]);
}

/** The finite poles, and how many of them are not stable by the rule of `decompose`. Cost: as a rule one eigenvalue problem. */
export function polesAndUnstableOrder(
  system: Realization,
  sampleTime: number,
): { poles: Complex[]; unstableOrder: number } {
  const poles = eigenvalues(system);
  if (!system.E && areClearlyStable(poles, sampleTime !== 0, normBound(system.A)))
    return { poles, unstableOrder: 0 };
  const { classes } = classifiedPoles(makeSystem(system, { sampleTime }));
  return { poles, unstableOrder: classes.filter((kind) => kind !== 'stable').length };
}
