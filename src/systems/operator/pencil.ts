// The operator of a first-order sparse system, of any index and with its rows and columns in any order.
import {
  add,
  apply,
  multiply,
  reciprocals,
  scaleBy,
  scaleColumns,
  subtract,
} from '../../linalg/arithmetic.js';
import { complex, modulus } from '../../linalg/complex.js';
import { at, columnRange, fromFunction, range, transpose } from '../../linalg/dense.js';
import { columnNorms, maxAbs, powerOfTwo } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import { withRefinement } from '../../linalg/refinement.js';
import {
  absoluteRowSums,
  filterEntries,
  forEachNonzero,
  isSymmetric,
  toDense,
  toSparse,
} from '../../linalg/sparse.js';
import { sparseCombination, type SparseCombination } from '../../linalg/sparse-combination.js';
import type { DenseMatrix, Matrix, SparseMatrix } from '../../linalg/types.js';
import { pencilScaling, type PencilScaling } from '../../pencil/balance.js';
import { structuralExpansion, type Expansion, type StructuralExpansion } from '../../pencil/expansion.js';
import { QUIETLY_DENSE_STATES } from '../limits.js';
import { ensureRegular } from '../state-space/construct.js';
import { massMatrix, type Realization, type StateSpace } from '../state-space/system.js';
import { scaleRealization } from '../transform/balance.js';
import { portShare } from '../transform/even-ports.js';
import { pencilCertificate } from './certificate.js';
import {
  factorCombination,
  timesShift,
  unchanged,
  type LinearMap,
  type Operator,
  type ShiftedPencil,
} from './operator.js';
import { sampledExpansion, SAMPLING_NOISE } from './sampled-expansion.js';
import { staircaseExpansion } from './staircase-expansion.js';
import { unitsOfParts } from './uncoupled-parts.js';

/** It works on the equilibrated system, so its states are the system's divided by `scaling.cols`. */
export interface PencilOperator extends Operator {
  readonly scaling: PencilScaling;
  /** 0 for an invertible E, else the size of the largest infinite Jordan block. */
  index(): number;
  /** What the sparsity pattern showed; `undefined` if the structure at infinity had to be found without it. */
  readonly pattern: Pick<StructuralExpansion, 'offsets' | 'pencil'> | undefined;
  /** F(-1) b, F(0) b, ... in (sE - A)^-1 = ... + F(-1) / s + F(0) + F(1) s + ... */
  readonly expand: Expansion['coefficients'];
}

const [STRUCTURAL_NOISE, STAIRCASE_NOISE] = [1e-13, 1e-11];
/** With more entries than this, the search for a scaling is kept linear in their number. */
const THOROUGH_SCALING_ENTRIES = 100_000;

/**
 * Without the entries that are rounding next to both their row and their column. A scaling would lift them to the size
 * of the others, and make the operator far from normal.
 */
function withoutNoise(A: SparseMatrix): SparseMatrix {
  const [rows, cols] = [false, true].map((transposed) => absoluteRowSums(A, transposed));
  return filterEntries(A, (i, j, value) => Math.abs(value) > STRUCTURAL_NOISE * Math.min(rows[i], cols[j]));
}

/** A symmetric pencil stays symmetric, and a mass matrix gets a unit diagonal: then norms are energies. */
function chooseScaling(system: Realization<SparseMatrix>): PencilScaling {
  const [A, E] = [system.A, massMatrix(system)];
  const general = () =>
    pencilScaling(
      { ...system, A: withoutNoise(A) },
      A.values.length > THOROUGH_SCALING_ENTRIES ? 'quick' : undefined,
    );
  if (!isSymmetric(A) || !isSymmetric(E)) return general();
  const masses = new Float64Array(A.rows);
  forEachNonzero(E, (i, j, value) => i === j && (masses[i] = Math.abs(value)));
  const squares = masses.includes(0) ? general() : { rows: reciprocals(masses), cols: undefined };
  const both = squares.rows.map((factor, k) => powerOfTwo(Math.sqrt(factor * (squares.cols?.[k] ?? 1))));
  const units = unitsOfParts(
    [A, E],
    [transpose(system.B), system.C].map((side) => scaleColumns(side, both)),
  );
  return {
    rows: both.map((factor, k) => factor / units[k]),
    cols: both.map((factor, k) => factor * units[k]),
  };
}

/** The same A and E, with B and C of one size. */
function evening({ B, C }: Realization<SparseMatrix>, { rows, cols }: PencilScaling): PencilScaling {
  const share = portShare({ B: scaleBy(rows, B), C: scaleColumns(C, cols) });
  return { rows: rows.map((factor) => factor * share), cols: cols.map((factor) => factor / share) };
}

function shiftedSolvers(A: SparseMatrix, E: SparseMatrix) {
  let combination: SparseCombination | undefined;
  const symmetric = isSymmetric(A) && isSymmetric(E);
  // A product with the transpose only reads where the plain one also writes, and is quicker.
  const [applyA, applyE] = [A, E].map(
    (M): LinearMap =>
      (x, transposed) =>
        apply(M, x, transposed || symmetric),
  );
  const sums = [false, true].map((transposed) => [E, A].map((matrix) => absoluteRowSums(matrix, transposed)));
  const terms = () => (combination ??= sparseCombination([E, A]));
  const factor: Operator['factor'] = (shift) => {
    const solver = factorCombination(terms(), [shift, complex(-1)], shift);
    const size = modulus(shift);
    return (
      solver && {
        ...solver,
        solve: withRefinement(
          solver.solve,
          (x, transposed) => subtract(timesShift(shift, applyE(x, transposed)), applyA(x, transposed)),
          (transposed) => {
            const [ofE, ofA] = sums[Number(transposed)];
            return ofE.map((total, i) => size * total + ofA[i]);
          },
        ),
      }
    );
  };
  return { factor, terms, symmetric, applyA, applyE, dispose: () => combination?.dispose() };
}

/** The equilibrated pencil, whatever its structure at infinity. Dispose of the result. */
export function shiftedPencil(system: Realization<Matrix>): ShiftedPencil {
  const given = { ...system, A: toSparse(system.A), E: system.E && toSparse(system.E) };
  const scaled = scaleRealization(given, chooseScaling(given));
  const [A, E] = [scaled.A, massMatrix(scaled)];
  return { ...shiftedSolvers(A, E), size: A.rows, rate: (maxAbs(A) || 1) / (maxAbs(E) || 1) };
}

function rescaled({ coefficients }: Expansion, { rows, cols }: PencilScaling): Expansion['coefficients'] {
  const [perRow, perColumn] = [rows, cols].map(reciprocals);
  return (b, transposed) =>
    coefficients(scaleBy(transposed ? perColumn : perRow, b), transposed).map((x) =>
      scaleBy(transposed ? perRow : perColumn, x),
    );
}

/** For each column, the size of rounding in the coefficient of s^power, given all coefficients from s^-1 on. */
function noiseLevels(terms: DenseMatrix[], frequency: number, noise: number, power: number): number[] {
  return range(0, terms[0].cols).map(
    (j) =>
      noise *
      Math.max(...terms.map((x, k) => maxAbs(columnRange(x, j, j + 1)) * frequency ** (k - 1 - power))),
  );
}

/** A column that the projector all but removes would pass its rounding off as dynamics. */
function projectPorts(
  ports: DenseMatrix,
  project: (b: DenseMatrix) => DenseMatrix,
  noise: number,
): DenseMatrix {
  const projected = project(ports);
  const before = columnNorms(ports);
  return scaleColumns(
    projected,
    columnNorms(projected).map((norm, j) => Number(norm > noise * before[j])),
  );
}

/**
 * Cost: one sparse analysis for all shifts, and one factorization to confirm the structure. Dispose of the result.
 * @throws SINGULAR_PENCIL; UNSUPPORTED if the infinite eigenvalues cannot be told from the finite ones.
 */
export function pencilOperator(system: StateSpace): PencilOperator {
  const given = { ...system, A: toSparse(system.A), E: system.E && toSparse(system.E) };
  const structural = given.E && structuralExpansion(given.A, given.E);
  if (!structural) ensureRegular(system);
  const scaling = evening(given, chooseScaling(given));
  const scaled = scaleRealization(given, scaling);
  const [A, E, size] = [scaled.A, massMatrix(scaled), system.states];
  const shifted = shiftedSolvers(A, E);
  function dispose(): void {
    shifted.dispose();
    structural?.dispose();
  }

  try {
    const ratio = (maxAbs(A) || 1) / (maxAbs(E) || 1);
    const isHidden = given.E && !structural;
    const split =
      isHidden && size <= QUIETLY_DENSE_STATES ? staircaseExpansion(toDense(A), toDense(E)) : undefined;
    const sampled = isHidden && !split ? sampledExpansion(shifted.factor, size, ratio) : undefined;
    const expand = structural
      ? rescaled(structural, scaling)
      : ((split ?? sampled)?.coefficients ?? ((b) => [b]));
    const [frequency, noise] = sampled
      ? [sampled.radius, SAMPLING_NOISE]
      : [ratio, split ? STAIRCASE_NOISE : STRUCTURAL_NOISE];
    const finiteStates = (structural ?? split)?.finiteCount ?? size;
    const isOde = !sampled && finiteStates === size;

    const applyE: LinearMap = given.E ? shifted.applyE : unchanged;
    const solveE: LinearMap = (b, transposed = false) => expand(b, transposed)[0];
    const projectEquations: LinearMap = isOde ? unchanged : (b, t) => applyE(solveE(b, t), t);

    function polynomialPart(): DenseMatrix[] {
      const terms = expand(scaled.B, false);
      const reach = absoluteRowSums(scaled.C);
      const coefficients = terms.slice(1).map((x, power) => {
        const M = multiply(scaled.C, x);
        const floor = noiseLevels(terms, frequency, power === 0 ? 0 : noise, power);
        return fromFunction(M.rows, M.cols, (i, j) =>
          Math.abs(at(M, i, j)) > reach[i] * floor[j] ? at(M, i, j) : 0,
        );
      });
      const degree = coefficients.findLastIndex((M) => maxAbs(M) > 0);
      return [add(coefficients[0], system.D), ...coefficients.slice(1, degree + 1)];
    }

    return {
      size,
      finiteStates,
      sampleTime: system.sampleTime,
      symmetric: shifted.symmetric,
      scaling,
      pattern: structural && { offsets: structural.offsets, pencil: structural.pencil },
      B: projectPorts(scaled.B, projectEquations, noise),
      C: transpose(projectPorts(transpose(scaled.C), (c) => projectEquations(c, true), noise)),
      polynomialPart: isOde ? [system.D] : polynomialPart(),
      index() {
        if (isOde) return 0;
        const terms = expand(seededRandom().matrix(size, 1), false);
        return (
          terms.findLastIndex(
            (x, k) => k === 0 || maxAbs(x) > noiseLevels(terms, frequency, noise, k - 1)[0],
          ) || Number(!sampled)
        );
      },
      expand,
      certificate: pencilCertificate(
        given.A,
        massMatrix(given),
        system.sampleTime !== 0,
        isOde && isSymmetric(given.A) && isSymmetric(massMatrix(given)) ? shifted.terms : undefined,
      ),
      congruent: (right) => scaleBy(reciprocals(scaling.rows), scaleBy(scaling.cols, right)),
      applyA: shifted.applyA,
      applyE,
      solveE,
      projectStates: isOde ? unchanged : (x, transposed) => solveE(applyE(x, transposed), transposed),
      projectEquations,
      factor: shifted.factor,
      dispose,
    };
  } catch (error) {
    dispose();
    throw error;
  }
}
