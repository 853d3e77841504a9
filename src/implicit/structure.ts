// The full Kronecker structure of a pencil, and of the pencils that a system defines.
import { multiply } from '../linalg/arithmetic.js';
import { complex } from '../linalg/complex.js';
import { block, identity, zeros } from '../linalg/dense.js';
import type { MatrixInput } from '../linalg/input.js';
import type { RankOptions } from '../linalg/rank.js';
import { jordanBlocks, type JordanBlock } from '../pencil/jordan.js';
import type { FullPencil } from '../pencil/kronecker-form.js';
import type { KroneckerIndices } from '../pencil/kronecker-parts.js';
import { despiteRounding } from '../pencil/rounding-entries.js';
import { readPencil } from '../pencil/structure.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { makeSystem, massMatrix, toDenseSystem, type DenseSystem } from '../systems/state-space/system.js';
import { Geometry, judgedForm, unitReference } from './geometry.js';
import { checked, pencilJudgeFor, readColumns, readRows, type Checked } from './system.js';

export interface KroneckerStructure extends KroneckerIndices {
  /** The Jordan blocks of the finite eigenvalues. */
  readonly finiteBlocks: JordanBlock[];
}

export interface ProjectedModel extends Checked {
  /** K G L. */
  readonly model: DenseSystem;
  /** Of N (A - sE), where N annihilates B L. Its finite blocks are the uncontrollable modes. */
  readonly inputPencil: KroneckerStructure;
  /** Of (A - sE) M, where M spans the kernel of K C. Its finite blocks are the unobservable modes. */
  readonly outputPencil: KroneckerStructure;
  /** Of N (A - sE) M. If K D L is zero, its finite blocks are the invariant zeros. */
  readonly zeroPencil: KroneckerStructure;
}

/** Of a pencil that is made from the matrices of `geometry`. */
export function structureIn(
  { judge, rate }: Geometry,
  pencil: FullPencil,
): { structure: KroneckerStructure; residual: number } {
  const { A, E, blocks, parts, residual } = judgedForm(pencil, 'last', judge);
  const { rows, cols } = blocks.right;
  const [a, e] = [A, E].map((M) =>
    block(M, rows, rows + blocks.finite.rows, cols, cols + blocks.finite.cols),
  );
  const jordan = jordanBlocks({ A: a, E: e }, unitReference(judge));
  judge.record(...jordan.rankDecisions);
  const finiteBlocks = jordan.blocks.map(({ value, size }) => ({
    value: complex(rate * value.re, rate * value.im),
    size,
  }));
  const { rightIndices, leftIndices, infiniteBlocks } = parts;
  return { structure: { rightIndices, leftIndices, infiniteBlocks, finiteBlocks }, residual };
}

/**
 * All invariants of the rectangular pencil A - sE: what `pencilEigenvalues` gives, with the Jordan blocks of the
 * finite eigenvalues.
 *
 * Method: the staircase form, then a staircase at the mean of each cluster of eigenvalues. Cost: up to O(n^4).
 * @throws SIZE_MISMATCH, NOT_FINITE
 */
export function kroneckerStructure(
  A: MatrixInput,
  E?: MatrixInput,
  options: RankOptions = {},
): KroneckerStructure & Checked {
  return despiteRounding(readPencil(A, E), (pencil) => {
    const judge = pencilJudgeFor('kroneckerStructure', pencil, options);
    const geometry = new Geometry(
      { ...pencil, B: zeros(pencil.A.rows, 0), C: zeros(0, pencil.A.cols) },
      judge,
    );
    const { structure, residual } = structureIn(geometry, { A: geometry.A, E: geometry.E });
    return { ...structure, ...checked('The Kronecker form', residual, judge) };
  });
}

/**
 * The system K G L that remains when the outputs are combined by K and the inputs by L, with the structure of the
 * three pencils that tell what the choice does to controllability, observability and zeros. Cost: up to O(n^4).
 * @throws SIZE_MISMATCH
 */
export function projectModel(
  system: System,
  K: MatrixInput,
  L: MatrixInput,
  options: RankOptions = {},
): ProjectedModel {
  const given = toDenseSystem(toStateSpace(system), 'projectModel');
  const judge = pencilJudgeFor('projectModel', given, options);
  const left = readRows('K', K, given.outputs, `the system has ${given.outputs} outputs`);
  const right = readColumns('L', L, given.inputs, `the system has ${given.inputs} inputs`);
  const ports = {
    B: multiply(given.B, right),
    C: multiply(left, given.C),
    D: multiply(left, given.D, right),
  };
  const model = makeSystem({ ...given, ...ports }, { sampleTime: given.sampleTime });
  const geometry = new Geometry({ ...model, E: massMatrix(model) }, judge);
  const M = geometry.allowedStates();
  const [input, output, zero] = [
    geometry.restricted(identity(given.states)),
    { A: multiply(geometry.A, M), E: multiply(geometry.E, M) },
    geometry.restricted(M),
  ].map((pencil) => structureIn(geometry, pencil));
  return {
    model,
    inputPencil: input.structure,
    outputPencil: output.structure,
    zeroPencil: zero.structure,
    ...checked('The Kronecker form', Math.max(input.residual, output.residual, zero.residual), judge),
  };
}
