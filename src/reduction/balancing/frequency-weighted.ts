// Balancing on frequency-weighted Gramians, by SLICOT's AB09ID.
import { ab09id } from '../../../lib/generated/slicot.js';
import { firstOrderMethod } from '../method.js';
import { balancingFree, keepStability, matchDcGain } from '../options.js';
import { readWeights, weightedReducer, weightOptions, type WeightedRoutine } from './weighted.js';

export const frequencyWeighted = firstOrderMethod({
  name: 'frequency-weighted',
  options: { ...weightOptions, keepStability, matchDcGain, balancingFree },
  requires: ['inputWeight', 'outputWeight'],
  uses: 'matrices',
  hasOwnMeasure: true,
  check: (system, settings) => readWeights(system, settings),
  prepare(problem, settings) {
    const { keepStability, matchDcGain, balancingFree, inputWeight, outputWeight } = settings;
    // SLICOT's balancing form of singular perturbation misses the DC gain in discrete time.
    const job = matchDcGain ? 'P' : balancingFree ? 'F' : 'B';
    const gramians = keepStability ? 'E' : 'S';
    const routine: WeightedRoutine = (args) => ab09id({ ...args, job, jobc: gramians, jobo: gramians });
    const reducer = weightedReducer(problem, readWeights(problem.original, settings), routine, settings);
    return { ...reducer, keepsStability: keepStability || !inputWeight || !outputWeight };
  },
});
