// Regularity, freedom from impulses and stability of a pencil.
import { unless } from '../../../lib/errors.js';
import { checkOptions, describe } from '../../arguments/checks.js';
import { zeros } from '../../linalg/dense.js';
import { requireSquare, type MatrixInput } from '../../linalg/input.js';
import type { RankEvidence, RankOptions } from '../../linalg/rank.js';
import type { Complex } from '../../linalg/types.js';
import type { Pencil } from '../../pencil/balance.js';
import { kroneckerParts } from '../../pencil/kronecker-parts.js';
import { schurForm } from '../../pencil/schur.js';
import { classifyEigenvalues } from '../../pencil/stability-region.js';
import { balancedPencil } from '../../pencil/balanced-pencil.js';
import { readPencil } from '../../pencil/structure.js';
import { isSystem, toStateSpace, type System } from '../../systems/any-system.js';
import { coefficientWarnings } from '../../systems/rational/typed-roots.js';
import { readLabels } from '../../systems/state-space/labels.js';
import { isDiscrete, makeSystem, massMatrix, toDenseSystem } from '../../systems/state-space/system.js';
import { classifiedPoles } from './stability-split.js';

/** The square pencil sE - A. Unlike that of a system, it may be singular. */
export interface PencilInput {
  readonly A: MatrixInput;
  readonly E?: MatrixInput | undefined;
  readonly sampleTime?: number | undefined;
}

export interface Admissibility extends RankEvidence {
  /** det(sE - A) is not zero for every s. Without this, the other properties are false too. */
  readonly regular: boolean;
  /** The index is at most 1, so no initial state causes an impulse. In discrete time: the system is causal. */
  readonly impulseFree: boolean;
  /** All finite eigenvalues are stable by more than rounding. */
  readonly stable: boolean;
  /** Regular, free of impulses and stable. */
  readonly admissible: boolean;
  /** The size of the largest infinite block, or `null` for a singular pencil. */
  readonly index: number | null;
  /** With those on the stability boundary. */
  readonly unstableEigenvalues: Complex[];
}

const withoutPorts = ({ A, E }: Pencil, discrete: boolean) =>
  makeSystem(
    { A, E, B: zeros(A.rows, 0), C: zeros(0, A.rows), D: zeros(0, 0) },
    { sampleTime: discrete ? -1 : 0 },
  );

function pencilOf(given: System | PencilInput) {
  if (describe(given) !== 'an object' || 'kind' in given) {
    const system = toDenseSystem(toStateSpace(given as System), 'The test of admissibility');
    return { A: system.A, E: massMatrix(system), discrete: isDiscrete(system) };
  }
  checkOptions('The pencil', given, ['A', 'E', 'sampleTime']);
  const pencil = readPencil(given.A, given.E);
  requireSquare('A', pencil.A);
  return { ...pencil, discrete: isDiscrete(readLabels(given, 0, 0)) };
}

/**
 * Whether the pencil sE - A of a system, or a pencil `{ A, E }`, is regular, free of impulses and stable.
 *
 * Method: the Kronecker structure of the balanced pencil, by staircase reductions; no determinant. The poles of a
 * regular one are judged as by `summarize`. Cost: O(n^3).
 * @throws SIZE_MISMATCH; TOO_LARGE for a sparse system of more than 2000 states.
 */
export function admissibility(pencil: System | PencilInput, options: RankOptions = {}): Admissibility {
  checkOptions('admissibility', options, ['rankTolerance']);
  const { discrete, ...given } = pencilOf(pencil);
  const { A, E } = balancedPencil(given);
  const parts = kroneckerParts(A, E, options);
  const regular = parts.normalRank === A.rows;
  const index = regular ? (parts.infiniteBlocks.at(-1) ?? 0) : null;
  const shared = regular
    ? unless(['SINGULAR_PENCIL'], () => classifiedPoles(withoutPorts(given, discrete), options))
    : undefined;
  const unstableEigenvalues =
    shared?.poles.filter((_, k) => shared.classes[k] !== 'stable') ??
    [...parts.finiteBefore, ...parts.finiteAfter].flatMap((part) => {
      if (part.A.rows === 0) return [];
      const form = schurForm(part);
      const classes = classifyEigenvalues(form, {
        discrete,
        normA: parts.yardstick.normA,
        original: given.A,
      });
      return form.eigenvalues.filter((_, k) => classes[k] !== 'stable');
    });
  const [impulseFree, stable] = [index !== null && index <= 1, regular && unstableEigenvalues.length === 0];
  const { rankDecision } = parts;
  const doubts = isSystem(pencil) ? coefficientWarnings(pencil) : [];
  const warnings = [...parts.warnings, ...(doubts.length > 0 ? doubts : (shared?.warnings ?? []))];
  const admissible = impulseFree && stable;
  return { regular, impulseFree, stable, admissible, index, unstableEigenvalues, rankDecision, warnings };
}
