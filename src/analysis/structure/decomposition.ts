// G = stable part + unstable part + polynomial part: the one splitting that all dense methods rest on.
import { dtrsm } from '../../../lib/generated/blas.js';
import type { OnProgress } from '../../arguments/progress.js';
import {
  standardGramianFactors,
  quickGramianFactors,
  schurGramianFactors,
  type GramianFactors,
} from '../../equations/lyapunov/gramians.js';
import { addProduct, multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { block, columnRange, identity, rowRange } from '../../linalg/dense.js';
import { upperReciprocalCondition } from '../../linalg/lu.js';
import { normBound } from '../../linalg/norms.js';
import type { RankOptions } from '../../linalg/rank.js';
import type { Complex } from '../../linalg/types.js';
import { refineDamping, type Source } from '../../pencil/damping.js';
import { decoupleInfinite } from '../../pencil/decouple-infinite.js';
import { decoupleSchur, eigenvalues, reorderSchur, schurForm, type SchurForm } from '../../pencil/schur.js';
import { areClearlyStable, classifyEigenvalues, type Stability } from '../../pencil/stability-region.js';
import { BLOCKED_STATES } from '../../systems/limits.js';
import { finiteInfiniteParts, type FiniteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import {
  isDiscrete,
  makeSystem,
  type DenseSystem,
  type Realization,
} from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';
import { standardForm } from '../../systems/transform/standard-form.js';

export interface DecompositionOptions extends RankOptions {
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
  /** The Gramian factors of the stable part, computed once. */
  gramians(): GramianFactors;
}

/**
 * The largest condition of E at which it is divided out. While QZ is cheap, only one digit is given up to
 * avoid it; for a larger model five, which leaves eleven.
 */
const maxConditionOfE = (states: number): number => (states > BLOCKED_STATES ? 1e5 : 10);

/** The finite part, with E divided out if that costs few digits: the QZ algorithm is several times slower. */
function simplified({ finite, normA }: FiniteInfiniteParts): {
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

/** The Schur form of the finite part, with the stability of each pole. */
function classifiedSchurForm(
  original: DenseSystem,
  options: RankOptions = {},
  parts = finiteInfiniteParts(original, options),
  { system, normA }: { system: Realization; normA: number } = simplified(parts),
) {
  const [discrete, form] = [isDiscrete(original), schurForm(system)];
  const classes = classifyEigenvalues(form, { discrete, normA, original: original.A });
  return refineDamping(form, classes, discrete, () =>
    sourceOf(original, parts.finite.E && !system.E, options),
  );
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

/**
 * Deflates the infinite eigenvalues by the staircase, then separates the finite ones by an ordered Schur form.
 * Poles on the stability boundary, multiple ones included, go to the unstable part whole. Cost: O(n^3).
 * @throws SINGULAR_PENCIL; ILL_CONDITIONED or SINGULAR_EQUATION if stable and unstable poles cannot be separated.
 */
export function decompose(original: DenseSystem, options: DecompositionOptions = {}): Decomposition {
  const { onProgress, forGramians } = options;
  const discrete = isDiscrete(original);
  onProgress?.({ stage: 'Separating finite and infinite poles' });
  const parts = finiteInfiniteParts(original, options);
  const { system, normA, loss } = simplified(parts);

  const triesSign = forGramians && !system.E;
  let factors = triesSign
    ? quickGramianFactors(system, discrete, onProgress, Math.min(1e11, 1e13 / loss))
    : undefined;
  if (factors) {
    const { A, B, C, D } = system;
    const unstable = { A: block(A, 0, 0, 0, 0), B: rowRange(B, 0, 0), C: columnRange(C, 0, 0), D };
    const known = { stablePoles: undefined, unstablePoles: [], marginalPoles: [] };
    return {
      ...parts,
      ...known,
      discrete,
      stable: system,
      unstable,
      gramians: () => factors as GramianFactors,
    };
  }

  onProgress?.({ stage: 'Separating stable and unstable poles' });
  const { form, classes } = classifiedSchurForm(original, options, parts, { system, normA });
  const polesOf = (...kinds: Stability[]) => form.eigenvalues.filter((_, k) => kinds.includes(classes[k]));
  const isStable = classes.map((kind) => kind === 'stable');
  const [stable, unstable] = splitBySchur(system, form, isStable);
  const signHasFailed = triesSign && unstable.A.rows === 0;
  return {
    ...parts,
    discrete,
    stable,
    unstable,
    stablePoles: polesOf('stable'),
    unstablePoles: polesOf('marginal', 'unstable'),
    marginalPoles: polesOf('marginal'),
    gramians() {
      onProgress?.({ stage: 'Gramians' });
      return (factors ??=
        signHasFailed || system.E
          ? schurGramianFactors(stable, discrete)
          : standardGramianFactors(stable, discrete, onProgress));
    },
  };
}

/** The finite poles, and how many of them are not stable by the rule of `decompose`. Cost: as a rule one eigenvalue problem. */
export function polesAndUnstableOrder(
  system: Realization,
  sampleTime: number,
): { poles: Complex[]; unstableOrder: number } {
  const poles = eigenvalues(system);
  if (!system.E && areClearlyStable(poles, sampleTime !== 0, normBound(system.A)))
    return { poles, unstableOrder: 0 };
  const { classes } = classifiedSchurForm(makeSystem(system, { sampleTime }));
  return { poles, unstableOrder: classes.filter((kind) => kind !== 'stable').length };
}
