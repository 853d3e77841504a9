import { checkOptions } from '../arguments/checks.js';
import type { RankOptions } from '../linalg/rank.js';
import { toStateSpace, type System } from './any-system.js';
import { toDenseSystem, type DenseSystem } from './state-space/system.js';

/** Checks the arguments of a dense method, and gives the system in dense storage. `rankTolerance` and the `other` options are allowed. */
export function denseArgument<Options extends RankOptions>(
  owner: string,
  system: System,
  options: Options,
  other: readonly (keyof Options & string)[] = [],
): DenseSystem {
  checkOptions(owner, options, [...other, 'rankTolerance']);
  return toDenseSystem(toStateSpace(system), owner);
}
