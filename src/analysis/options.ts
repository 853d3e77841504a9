import type { OnProgress } from '../arguments/progress.js';
import type { RankOptions } from '../linalg/rank.js';

export interface AnalysisOptions extends RankOptions {
  readonly onProgress?: OnProgress | undefined;
}
