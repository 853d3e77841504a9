// The default for structured models: Gramians by quadrature, then the best of a few projections.
import { highestPower } from '../../systems/second-order/companion.js';
import { isStructured } from '../../systems/second-order/structured.js';
import type { Method } from '../reducer.js';
import { squareRoot } from '../square-root.js';
import { energyProjections, keptModes } from './dominant.js';
import { formedProblem, projectKeepingSymmetry, type FormedProblem } from './problem.js';
import { projectingReducer, type Projection, type Projections } from './projections.js';
import { factorOf, snapshots } from './snapshots.js';
import type { StandIn } from './stand-in.js';

function projectionsOf(problem: FormedProblem, standIn: StandIn): Projections {
  const { terms, size, spectrum } = standIn;
  const [R, L] = [false, true].map((transposed) =>
    factorOf(size, snapshots(terms, spectrum, problem.standIns.contour, transposed)),
  );
  const kept = keptModes(problem, standIn);
  const leading = terms.K.find(({ power = 0 }) => power === highestPower(terms.K)) ?? terms.K[0];
  const balancing = squareRoot({ controllability: R, observability: L }, leading.matrix);
  const twoSided: Projection = (order) => {
    if (problem.isSymmetric || kept.cols > 0 || order > Math.max(...balancing.orders)) return undefined;
    const { left, right } = balancing.bases(order, true);
    const notes = ['Two-sided projection that balances the Gramians.'];
    return problem.candidate(projectKeepingSymmetry(terms, right, left), { notes });
  };
  return {
    values: balancing.values,
    orders: [kept.cols, size],
    ways: [...energyProjections(problem, standIn, kept, [R, L]), twoSided],
  };
}

export const structuredBalancing: Method = {
  name: 'bt',
  options: ['band', 'lowRank'],
  prepare(system, options) {
    if (!isStructured(system)) return undefined;
    const problem = formedProblem(system, options);
    return projectingReducer(problem, (standIn) => projectionsOf(problem, standIn));
  },
};
