// G = stable part + unstable part + polynomial part: the one splitting that all dense methods rest on.
import { dtrsm } from '../../../lib/generated/blas.js';
import type { OnProgress } from '../../arguments/progress.js';
import {
  gramianFactors,
  quickGramianFactors,
  schurGramianFactors,
  type GramianFactors,
} from '../../equations/lyapunov/gramians.js';
import { addProduct, multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { block, columnRange, identity, rowRange } from '../../linalg/dense.js';
import { solveUpper, upperReciprocalCondition } from '../../linalg/lu.js';
import { normBound } from '../../linalg/norms.js';
import type { RankOptions } from '../../linalg/rank.js';
import type { Complex } from '../../linalg/types.js';
import { refineDamping, type Source } from '../../pencil/damping.js';
import { decoupleInfinite } from '../../pencil/decouple-infinite.js';
import { decoupleSchur, reorderSchur, schurForm, type SchurForm } from '../../pencil/schur.js';
import { classifyEigenvalues, type Stability } from '../../pencil/stability-region.js';
import { finiteInfiniteParts, type FiniteInfiniteParts } from '../../systems/minimal/finite-infinite.js';
import { isDiscrete, type DenseSystem, type Realization } from '../../systems/state-space/system.js';
import { balanceRealization } from '../../systems/transform/balance.js';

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

/** For an E that is upper triangular, or missing. */
export function withoutTriangularE({ A, E, B, C, D }: Realization): Realization {
  return E ? { A: solveUpper(E, A), B: solveUpper(E, B), C, D } : { A, B, C, D };
}

/** The finite part, with E divided out if that costs few digits: the QZ algorithm is several times slower. */
function simplified({ finite, normA }: FiniteInfiniteParts): {
  system: Realization;
  normA: number;
  loss: number;
} {
  const loss = finite.E ? 1 / upperReciprocalCondition(finite.E) : 1;
  if (!finite.E || !(loss < (finite.A.rows > 200 ? 1e5 : 10))) return { system: finite, normA, loss: 1 };
  return { system: withoutTriangularE(finite), normA: (normA * loss) / (normBound(finite.E) || 1), loss };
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
    withoutTriangularE({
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
  const rough = schurForm(system);
  const { form, classes } = refineDamping(
    rough,
    classifyEigenvalues(rough, { discrete, normA, original: original.A }),
    discrete,
    () => sourceOf(original, parts.finite.E && !system.E, options),
  );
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
          : gramianFactors(stable, discrete, onProgress));
    },
  };
}
