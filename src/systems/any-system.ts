// The kinds of system that public functions take. A new kind joins `System` and is made by `defineSystem`.
import { invalidArgument } from '../arguments/checks.js';
import { definedKind, definedRealization } from './define.js';
import type { RationalSystem } from './rational/types.js';
import type { SecondOrderSystem } from './second-order/second-order.js';
import type { StructuredSystem } from './second-order/structured.js';
import { isStateSpace, type StateSpace } from './state-space/system.js';

export type System = StateSpace | RationalSystem | SecondOrderSystem | StructuredSystem;

export function isSystem(value: unknown): value is System {
  return isStateSpace(value) || definedKind(value) !== undefined;
}

export function requireSystem(name: string, value: unknown): asserts value is System {
  if (!isSystem(value))
    throw invalidArgument(name, 'a system, as ss, dss, tf, zpk and load return it', value);
}

/**
 * A state-space realization of any system. One that is in state space already is returned as it is.
 * @throws INVALID_ARGUMENT for anything that is not a system.
 */
export function toStateSpace(system: System): StateSpace {
  requireSystem('system', system);
  return definedRealization(system) ?? (system as StateSpace);
}
