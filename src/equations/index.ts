export type { LmiConstraint, LmiProblem, LmiTerm, LmiVariable } from './lmi/problem.js';
export { solveLmi, type LmiInfeasibility, type LmiOptions, type LmiSolution } from './lmi/solve.js';
export {
  solveRiccati,
  type RiccatiEquation,
  type RiccatiOptions,
  type RiccatiSolution,
} from './riccati/riccati.js';
export type { LinearSolution } from './sylvester/linear-equation.js';
export {
  solveLyapunov,
  solveLyapunovFactor,
  type FactoredLyapunovEquation,
  type LyapunovEquation,
  type LyapunovFactor,
  type LyapunovOptions,
} from './lyapunov/lyapunov.js';
export {
  solveCoupledSylvester,
  solveSylvester,
  type CoupledSolution,
  type CoupledSylvesterEquation,
  type SylvesterEquation,
} from './sylvester/sylvester.js';
export type { LowRankOptions, LowRankSolution } from './low-rank/arguments.js';
export { lowRankGramian, type LowRankGramianOptions } from './low-rank/gramian.js';
export {
  lowRankRiccati,
  type LowRankRiccatiOptions,
  type LowRankRiccatiSolution,
} from './low-rank/riccati.js';
