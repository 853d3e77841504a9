export {
  gramianFactors,
  type DescriptorGramians,
  type GramianOptions,
} from '../analysis/energy/gramian-factors.js';
export {
  modalDominance,
  type DominanceOptions,
  type ModalDominance,
  type Mode,
} from '../analysis/structure/modal-dominance.js';
export {
  blockDiagonalize,
  type BlockOptions,
  type ModalForm,
  type PoleList,
} from '../analysis/structure/modal-form.js';
export { markovParameters, transferMoments, type MarkovParameters } from '../analysis/frequency/moments.js';
export { moebiusTransform } from '../analysis/energy/passivity.js';
export { spectralProjectors, type SpectralProjectors } from '../analysis/structure/splits.js';
export type { GramianFactors } from '../equations/lyapunov/gramians.js';
export {
  parametricReduction,
  type Parameter,
  type ParametricInstance,
  type ParametricModel,
  type ParametricOptions,
  type ParametricSample,
} from './families/parametric.js';
export {
  periodicBalancedTruncation,
  type PeriodicOptions,
  type PeriodicReduction,
  type PeriodicSystem,
} from './families/periodic.js';
export { methodNames } from './methods.js';
export { balancedRealization, eliminateStates, type BalancedRealization } from './balancing/realizations.js';
export {
  toSecondOrder,
  type SecondOrderConversionOptions,
  type SecondOrderConversion,
} from './second-order/conversion.js';
export {
  secondOrderGramians,
  type SecondOrderGramianOptions,
  type SecondOrderGramians,
} from './second-order/gramians.js';
export {
  structuredInterpolation,
  type Interpolation,
  type InterpolationOptions,
} from './interpolation/structured.js';
export { discretizeSecondOrder, type DifferenceScheme } from '../systems/second-order/difference-schemes.js';
export {
  barycentricLoewner,
  type BarycentricData,
  type BarycentricForm,
  type BarycentricModel,
} from '../fit/barycentric.js';
