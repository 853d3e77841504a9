export {
  faultDetector,
  faultIsolationBank,
  type FaultDetector,
  type FaultDetectorOptions,
  type FaultIsolationBank,
  type FaultIsolationOptions,
} from './fault/detection.js';
export type { FaultChannels } from './fault/model.js';
export {
  achievableSignatures,
  type AchievableSignatures,
  type SignatureOptions,
} from './fault/signatures.js';
export { esprCertificate, type EsprCertificate } from './positive-real/certificate.js';
export { esprSynthesis, type EsprSynthesis, type EsprSynthesisOptions } from './positive-real/synthesis.js';
export {
  movableEigenvalues,
  shiftEigenvalues,
  type MovableEigenvalues,
  type Shift,
  type ShiftOptions,
} from './shift/shift.js';
export {
  placeEigenvalues,
  stabilize,
  type Assignment,
  type PairInput,
  type PlacementOptions,
  type StabilizationOptions,
} from '../equations/assignment/place.js';
export {
  bernoulliFeedback,
  riccatiFeedback,
  type RiccatiFeedback,
  type RiccatiFeedbackOptions,
  type StabilizingFeedback,
} from './sparse-feedback.js';
