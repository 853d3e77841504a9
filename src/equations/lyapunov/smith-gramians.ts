// Both Gramian factors of a well-damped dense system by the cyclic Smith method (Penzl, "A cyclic low-rank Smith
// method for large sparse Lyapunov equations"): a few LU factorizations, where the sign iteration inverts ten times.
import { addIdentity, multiply, negate } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { columnRange, hstack, transpose } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { columnNorms } from '../../linalg/norms.js';
import { powerIteration } from '../../linalg/power-iteration.js';
import { compressFactor } from '../../linalg/qr.js';
import { seededRandom } from '../../linalg/random.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { adiStep } from '../low-rank/adi-step.js';
import { wachspressShifts } from '../low-rank/shifts.js';
import { COMPRESSION, solves, type GramianFactors, type StandardTriple } from './sign-gramians.js';

/** With more, the sign iteration is quicker. */
const MAX_STEPS = 150;
const MAX_SHIFTS = 6;
const POWER_STEPS = 4;

/**
 * For continuous time. The steps damp exactly the stable modes, and a random column goes along with B: so success
 * shows that A is stable, hidden modes included. `undefined` as soon as the residual falls too slowly, and
 * `'undamped'` if it hardly falls at all: such Gramians have no low rank, if they exist.
 */
export function smithGramianFactors(
  { A, B, C }: StandardTriple,
  maxCondition: number,
): GramianFactors | 'undamped' | undefined {
  const probe = seededRandom().matrix(A.rows, 1);
  const inverse = Math.max(B.cols, C.rows) * MAX_STEPS <= 2 * A.rows ? lu(A) : undefined;
  if (!inverse) return undefined;
  const growthOf = (map: (x: DenseMatrix) => DenseMatrix) => powerIteration(map, A.rows, POWER_STEPS);
  const [low, high] = [1 / growthOf(inverse.solve), growthOf((x) => multiply(A, x))];
  const count = Math.max(1, Math.ceil(Math.log10(high / low) - 0.3));
  if (!(count <= MAX_SHIFTS && inverse.reciprocalCondition() * maxCondition > 1)) return undefined;
  const shifts = wachspressShifts(low, Math.max(high, 2 * low), count);
  const solvers = shifts.map((shift) => lu(addIdentity(negate(A), shift)));

  const sides = [B, transpose(C)];
  function factorFor(side: DenseMatrix, transposed: number): DenseMatrix | 'undamped' | undefined {
    let rest = transposed ? side : hstack(side, probe);
    const [start, blocks] = [columnNorms(rest), [] as DenseMatrix[]];
    for (let step = 1, left = 1; left > COMPRESSION; step++) {
      const [shift, solver] = [shifts[step % count], solvers[step % count]];
      if (!solver) return undefined;
      const { Z, W } = adiStep(complex(shift), rest, solver.solve(rest, transposed === 1), (x) => x);
      blocks.push(columnRange(Z, 0, side.cols));
      rest = W;
      const shares = columnNorms(rest).map((norm, j) => norm / start[j] || 0);
      if (step === 2 * count && Math.min(...shares) > 0.8) return 'undamped';
      left = Math.max(...shares);
      if (step > 2 * count && !(left <= COMPRESSION ** ((step - count) / MAX_STEPS))) return undefined;
    }
    return compressFactor(hstack(...blocks), COMPRESSION);
  }
  const controllability = factorFor(sides[0], 0);
  if (typeof controllability !== 'object') return controllability;
  const observability = factorFor(sides[1], 1);
  if (typeof observability !== 'object') return observability;
  const isSound = [controllability, observability].every((Z, side) => solves(A, Z, sides[side], side === 1));
  return isSound ? { controllability, observability } : undefined;
}
