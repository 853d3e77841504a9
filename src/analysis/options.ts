import { checkOptions, checkPositive, checkType } from '../arguments/checks.js';
import type { OnProgress } from '../arguments/progress.js';
import type { RankOptions } from '../linalg/rank.js';
import { toStateSpace, type System } from '../systems/any-system.js';
import { toDenseSystem, type DenseSystem } from '../systems/state-space/system.js';

export interface AnalysisOptions extends RankOptions {
  readonly onProgress?: OnProgress | undefined;
}

/** `more` names the options that `owner` takes besides these, and checks itself. */
export function checkAnalysisOptions<Options extends AnalysisOptions>(
  owner: string,
  options: Options,
  more: readonly (keyof Options & string)[] = [],
): void {
  checkOptions(owner, options, [...more, 'rankTolerance', 'onProgress']);
  checkPositive('rankTolerance', options.rankTolerance);
  checkType('onProgress', options.onProgress, 'function');
}

/** Checks the arguments of a dense analysis, and returns the system in dense storage. */
export function denseArgument<Options extends AnalysisOptions>(
  owner: string,
  system: System,
  options: Options,
  more: readonly (keyof Options & string)[] = [],
): DenseSystem {
  checkAnalysisOptions(owner, options, more);
  return toDenseSystem(toStateSpace(system), owner);
}
