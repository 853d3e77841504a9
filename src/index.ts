export { nativeInfo, setThreadCount, type NativeInfo } from '../lib/environment.js';
export { DsysError, type ErrorCode, type Warning, type WarningCode } from '../lib/errors.js';
export { loadFrequencyData } from './io/frequency-data.js';
export type { FrequencyDataOptions } from './io/layouts/response-table.js';
export type { MeasuredResponse } from './io/measurement.js';
export { fit, type Fit, type FitOptions } from './fit/fit.js';
export type { FrequencyData } from './fit/samples.js';
export { load, type LoadOptions } from './io/load.js';
export { readVariables } from './io/read.js';
export { save } from './io/save.js';
export type { Variable, Variables } from './io/variables.js';
export { matrix, sparse, toRows, type MatrixInput } from './linalg/input.js';
export type { OnProgress, Progress } from './arguments/progress.js';
export type { RankDecision, RankOptions } from './linalg/rank.js';
export type { Triplets } from './linalg/sparse.js';
export type { Complex, ComplexMatrix, DenseMatrix, Matrix, SparseMatrix } from './linalg/types.js';
export { dss, ss, type DescriptorInput, type StateSpaceInput } from './systems/state-space/construct.js';
export type { SecondOrderSystem } from './systems/second-order/second-order.js';
export type { StructuredSystem } from './systems/second-order/structured.js';
export {
  secondOrder,
  structured,
  type SecondOrderInput,
  type StructuredInput,
} from './systems/second-order/construct.js';
export type { Term } from './systems/second-order/terms.js';
export { detectStructure, type Structure, type StructureKind } from './systems/operator/detect-structure.js';
export type { StateSpace, SystemLabels } from './systems/state-space/system.js';
export {
  evaluate,
  frequencyResponse,
  type FrequencyResponse,
  type ResponseOptions,
  type TransferValues,
} from './analysis/frequency/response.js';
export { hankelSingularValues, type HankelSingularValues } from './analysis/energy/hankel-values.js';
export { poles, type Poles } from './analysis/structure/poles.js';
export type { RootSelection, SelectedRoots } from './analysis/structure/root-selection.js';
export {
  modes,
  type DominantMode,
  type DominantModes,
  type ModesOptions,
  type Participant,
} from './analysis/structure/modes.js';
export {
  splitFiniteInfinite,
  splitStableUnstable,
  type FiniteInfiniteSplit,
  type StableUnstableSplit,
} from './analysis/structure/splits.js';
export type { MethodOptions, ReductionTarget } from './reduction/options.js';
export { planReduction, reduce, type ReductionOptions, type ReductionPlan } from './reduction/reduce.js';
export type { ErrorMeasure, OwnBound, PromisedProperty, Reduction } from './reduction/result.js';
export { daeControllability, type DaeControllability } from './analysis/structure/controllability.js';
export {
  irreducibleRealization,
  isProper,
  minimalRealization,
  properness,
  toStandardStateSpace,
  type EquivalentModel,
  type MinimalRealization,
  type Properness,
} from './analysis/structure/realization.js';
export { zeros, type Zeros, type ZerosOptions } from './analysis/structure/zeros.js';
export { dcGain, type DcGain } from './analysis/frequency/dc-gain.js';
export { h2Norm, hankelNorm, hinfNorm, linfNorm, type Norm, type PeakNorm } from './analysis/energy/norms.js';
export type { AnalysisOptions } from './analysis/options.js';
export {
  contractivity,
  passivity,
  type Dissipativity,
  type DissipativityOptions,
} from './analysis/energy/passivity.js';
export {
  bodeResponse,
  singularValueResponse,
  type BodeResponse,
  type SingularValueResponse,
} from './analysis/frequency/response-curves.js';
export { admissibility, type Admissibility, type PencilInput } from './analysis/structure/admissibility.js';
export {
  extendedPositiveRealness,
  type ExtendedPositiveRealness,
} from './analysis/energy/extended-positive-real.js';
export { simulate, type Simulation, type SimulationOptions } from './analysis/time/simulation.js';
export {
  impulseResponse,
  stepResponse,
  type TimeResponse,
  type TimeResponseOptions,
} from './analysis/time/response.js';
export { summarize, type Summary } from './analysis/structure/summary.js';
export { toStateSpace, type System } from './systems/any-system.js';
export {
  append,
  blockSystem,
  difference,
  feedback,
  parallel,
  product,
  selectChannels,
  series,
  sum,
  transpose,
  type ChannelOptions,
  type FeedbackOptions,
  type Operand,
  type ParallelOptions,
} from './systems/connect/interconnect.js';
export type { Channels } from './systems/state-space/labels.js';
export { bilinearTransform, type BilinearOptions } from './systems/transform/bilinear.js';
export {
  isZeroSystem,
  normalRank,
  testZeroSystem,
  type NormalRank,
  type NormalRankOptions,
  type ZeroTest,
  type ZeroTestOptions,
} from './analysis/structure/normal-rank.js';
export { tf, zpk, type TransferMatrixInput, type ZeroPoleGainInput } from './systems/rational/rational.js';
export type { TransferMatrix, ZeroPoleGain } from './systems/rational/types.js';
export { fromPolynomialModel, type PolynomialModel } from './systems/rational/polynomial-model.js';
export {
  toTransferMatrix,
  toZeroPoleGain,
  type ConversionOptions,
  type Converted,
} from './analysis/structure/transfer-matrix.js';
export {
  toContinuousTime,
  toDiscreteTime,
  type ContinuousTimeOptions,
  type DiscreteTimeOptions,
  type Resampled,
} from './analysis/discretize/sampling.js';
export { compare, type Comparison, type ComparisonOptions } from './analysis/frequency/compare.js';
