import { sum } from '../linalg/dense.js';

/** One power of two amid the `units` of some ports, for a result that weighs those ports against each other. */
export function uniformUnit(units: Float64Array): number {
  return 2 ** Math.round(sum(units.map(Math.log2)) / units.length || 0);
}
