export {
  balanceDescriptor,
  qrForm,
  rqForm,
  svdForm,
  type OrthogonalForm,
  type SvdForm,
  type TriangularForm,
} from './forms.js';
export { controllabilityForm, observabilityForm, type StaircaseForm } from './staircase-forms.js';
export { conjugate } from './conjugate.js';
export {
  normalizedLeftCoprime,
  normalizedRightCoprime,
  properLeftCoprime,
  properRightCoprime,
  type CoprimeFactors,
} from './coprime.js';
export type { FreePoleOptions } from './gains.js';
export { innerOuter, type InnerOuter, type InnerOuterOptions } from './inner-outer.js';
export { inverse, type Inverse } from './inverse.js';
export {
  leastOrderCombination,
  leftNullspace,
  rightNullspace,
  type LeastOrderCombination,
  type Nullspace,
  type NullspaceOptions,
} from './null-space/rational.js';
export { pseudoInverse, type PseudoInverse } from './pseudo-inverse.js';
export { spectralFactor, type SpectralFactorOptions } from './spectral-factor.js';
export { spectralSplit, type SpectralSplit, type SpectralSplitOptions } from './spectral-split.js';
export {
  polynomialLeftNullspace,
  polynomialRightNullspace,
  type PolynomialNullspace,
} from './null-space/polynomial.js';
