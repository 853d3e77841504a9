// Second-order balanced truncation: positions and velocities are balanced apart, so that the form survives.
//
// The variants are those of Chahlaoui, Lemonnier, Vandendorpe and Van Dooren, "Second-order balanced truncation", of
// Meyer and Srinivasan, which that paper restates, and of Reis and Stykel.
import { choiceOption } from '../../arguments/option-table.js';
import { refusal } from '../../arguments/wording.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { block, identity, range, transpose, vstack } from '../../linalg/dense.js';
import { invertibleLu, lu, solveRight } from '../../linalg/lu.js';
import { once } from '../../linalg/once.js';
import { qr } from '../../linalg/qr.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { secondOrderMatrices, secondOrderTerms } from '../../systems/second-order/second-order.js';
import { energyProjections, galerkin, keptModes, type Projection } from '../balancing/energy-projections.js';
import { squareRoot, type SquareRoot } from '../balancing/square-root.js';
import { secondOrderMethod, type Reducer } from '../method.js';
import { band } from '../options.js';
import type { StructuredProblem } from '../problem/problem.js';
import type { DenseTerms } from '../problem/spectrum.js';
import { projectKeepingSymmetry } from '../problem/structured.js';
import type { Reduced } from '../reduced.js';
import { surrogateFactors, type SecondOrderFactors } from './factors.js';
import { balancingVariants, type BalancingVariant } from './variants.js';

/** Below this reciprocal condition, the kept positions and velocities do not belong together. */
const UNCOUPLED = 1e-14;

const rankOf = ({ orders }: SquareRoot) => orders[orders.length - 1];

/** A factor of the Schur complement of the velocity block, without a subtraction. */
function atZeroVelocity(position: DenseMatrix, velocity: DenseMatrix): DenseMatrix {
  const n = position.rows;
  const { R } = qr(transpose(vstack(velocity, position)));
  return transpose(block(R, Math.min(n, R.rows), R.rows, n, 2 * n));
}

interface Variant {
  readonly values: Float64Array;
  readonly rank: number;
  readonly projection: Projection;
}

function variantsOf(
  problem: StructuredProblem,
  factors: SecondOrderFactors,
): Record<BalancingVariant, () => Variant> {
  const { terms, rigidModes } = problem.surrogate;
  const { M, D, K, B, C, Cv, Du } = secondOrderMatrices(terms);
  const { controllability: R, observability: L } = factors;
  const mass = once(() => invertibleLu(M, 'M, which this variant divides by,'));
  const balance = (controllability: DenseMatrix, observability: DenseMatrix, E?: DenseMatrix) => {
    const root = squareRoot({ controllability, observability }, E);
    // The factors have a column for each state, but only a row for each coordinate.
    return { ...root, values: root.values.slice(0, M.rows) };
  };
  const positions = once(() => balance(R.position, L.position));
  const velocities = once(() => balance(R.velocity, L.velocity, M));

  function oblique(
    name: BalancingVariant,
    root: SquareRoot,
    left: (bases: ReturnType<SquareRoot['bases']>) => DenseMatrix,
  ): Variant {
    const projection: Projection = (order) => {
      if (order > rankOf(root)) return undefined;
      const bases = root.bases(order, true);
      const reduced = projectKeepingSymmetry(terms, bases.right, qr(left(bases)).basis());
      return { part: reduced, notes: [`Second-order balancing, variant ${name}.`] };
    };
    return { values: root.values, rank: rankOf(root), projection };
  }

  // The equation is divided by M as it was given. In the units of `terms` that weighs the rows by the squared units.
  const squaredUnits = problem.terms.units.map((unit) => unit ** 2);
  const divided = (right: DenseMatrix) => mass().solve(problem.surrogate.weighed(squaredUnits, right), true);

  function both(): Variant {
    const rank = Math.min(rankOf(positions()), rankOf(velocities()));
    const projection: Projection = (order) => {
      if (order > rank) return undefined;
      const [p, v] = [positions().bases(order), velocities().bases(order)];
      const T = transposeTimes(p.left, v.right);
      const inverseCondition = order > 0 ? (lu(T)?.reciprocalCondition() ?? 0) : 1;
      if (!(inverseCondition > UNCOUPLED)) return undefined;
      const [W, speeds] = [multiply(v.left, transpose(T)), solveRight(v.right, T)];
      const reduced = secondOrderTerms({
        M: identity(order),
        D: transposeTimes(W, multiply(D, speeds)),
        K: transposeTimes(W, multiply(K, p.right)),
        B: transposeTimes(W, B),
        C: multiply(C, p.right),
        Cv: multiply(Cv, speeds),
        Du,
      });
      const note = `Second-order balancing, variant both. The map from velocities to positions has the condition ${(1 / inverseCondition).toExponential(1)}.`;
      return { part: reduced, notes: [note] };
    };
    return { values: positions().values, rank, projection };
  }

  return {
    both,
    position: () => oblique('position', positions(), ({ left }) => mass().solve(left, true)),
    velocity: () => oblique('velocity', velocities(), ({ left }) => left),
    'position-velocity': () =>
      oblique('position-velocity', balance(R.position, L.velocity, M), ({ left }) => left),
    'velocity-position': () =>
      oblique('velocity-position', balance(R.velocity, L.position), ({ left }) => mass().solve(left, true)),
    'free-velocity': () => oblique('free-velocity', positions(), ({ right }) => divided(right)),
    'zero-velocity': () => {
      const root = balance(atZeroVelocity(R.position, R.velocity), atZeroVelocity(L.position, L.velocity));
      return oblique('zero-velocity', root, ({ right }) => divided(right));
    },
    'symmetric-free-velocity': () => {
      const [{ values }, rank] = [positions(), rankOf(positions())];
      const note = 'Second-order balancing, variant symmetric-free-velocity.';
      return {
        values,
        rank,
        projection: galerkin(problem, rigidModes, positions().bases(rank).right, note),
      };
    },
  };
}

function byVariant(name: BalancingVariant, { values, rank, projection }: Variant): Reducer<DenseTerms> {
  function build(order: number): Reduced<DenseTerms> {
    const reduced = projection(order);
    if (reduced) return reduced;
    throw refusal(
      'ILL_CONDITIONED',
      (spell) =>
        `At order ${order} the variant ${name} keeps positions and velocities that do not belong together. Try another order, or leave ${spell('variant')} out.`,
    );
  }
  return { values, orders: range(0, rank + 1), build };
}

export const secondOrderBalancing = secondOrderMethod({
  name: 'bt',
  options: {
    variant: choiceOption('which Gramians of a second-order model are balanced', balancingVariants),
    band,
  },
  uses: 'surrogate',
  prepare(problem, { variant }) {
    const kept = keptModes(problem);
    if (variant && kept.cols > 0)
      throw refusal(
        'UNSTABLE',
        (spell) =>
          `The variant ${variant} cannot keep the rigid-body or unstable modes of this model. Leave ${spell('variant')} out.`,
      );
    const factors = surrogateFactors(problem.surrogate, problem.contour, problem.band !== undefined);
    const variants = variantsOf(problem, factors);
    if (variant) return byVariant(variant, variants[variant]());

    const symmetric = variants['symmetric-free-velocity']();
    const named =
      kept.cols > 0 ? [] : problem.isSymmetric ? [symmetric] : [variants.both(), variants.velocity()];
    const projections = [
      ...energyProjections(problem, kept, [factors.controllability.position, factors.observability.velocity]),
      ...named.map(({ projection }) => projection),
    ];
    const orders = range(kept.cols, problem.surrogate.size + 1);
    return {
      values: symmetric.values,
      orders,
      build: (order) => projections.flatMap((one) => one(order) ?? []),
    };
  },
});
