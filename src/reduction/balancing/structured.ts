// The default for structured models: Gramians by quadrature, and a few projections for the planner to choose from.
import { range } from '../../linalg/dense.js';
import { highestPower } from '../../systems/second-order/companion.js';
import { structuredMethod } from '../method.js';
import { band } from '../options.js';
import { projectKeepingSymmetry } from '../problem/structured.js';
import { energyProjections, keptModes, type Projection } from './energy-projections.js';
import { factorOf, snapshots } from './snapshots.js';
import { squareRoot } from './square-root.js';

export const structuredBalancing = structuredMethod({
  name: 'bt',
  options: { band },
  uses: 'surrogate',
  prepare(problem) {
    const { terms, size, spectrum } = problem.surrogate;
    const [R, L] = [false, true].map((transposed) =>
      factorOf(size, snapshots(terms, spectrum, problem.contour, transposed)),
    );
    const kept = keptModes(problem);
    const leading = terms.K.find(({ power = 0 }) => power === highestPower(terms.K)) ?? terms.K[0];
    const { values, orders, bases } = squareRoot({ controllability: R, observability: L }, leading.matrix);
    const twoSided: Projection = (order) => {
      if (problem.isSymmetric || kept.cols > 0 || order > Math.max(...orders)) return undefined;
      const { left, right } = bases(order, true);
      return {
        part: projectKeepingSymmetry(terms, right, left),
        notes: ['Two-sided projection that balances the Gramians.'],
      };
    };
    const projections = [...energyProjections(problem, kept, [R, L]), twoSided];
    return {
      values,
      orders: range(kept.cols, size + 1),
      build: (order) => projections.flatMap((one) => one(order) ?? []),
    };
  },
});
