// Index-aware reduction (Ali, Banagaaya, Schilders and Tischendorf, "Index-aware model order reduction for linear
// index-2 DAEs with constant coefficients"): any first-order method, on the stable differential part alone.
import { makeSystem } from '../systems/state-space/system.js';
import { firstOrderMethod, type FirstOrderMethod, type Method, type Reducer } from './method.js';
import { zeroSystem } from './problem/problem.js';

export const INDEX_AWARE = 'index-aware';

/** The inner method does not see what is kept, so it asks nothing of that and leaves it as it is. */
export function indexAware(inner: FirstOrderMethod): Method {
  const renamed = (reducer: Reducer): Reducer => ({
    ...reducer,
    method: INDEX_AWARE,
    reducesUnstable: false,
    refined: reducer.refined && ((goal) => renamed(reducer.refined?.(goal) ?? reducer)),
  });
  return firstOrderMethod({
    ...inner,
    name: INDEX_AWARE,
    prepare(problem, settings) {
      const nothing = zeroSystem(problem);
      const kept = { unstable: nothing, polynomial: nothing };
      const whole = () => makeSystem(problem.proper(), problem.original);
      return renamed(inner.prepare({ ...problem, kept, whole }, settings));
    },
  });
}
