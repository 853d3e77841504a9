/** A report from long work. */
export interface Progress {
  /** What is being done, in words for a person. */
  readonly stage: string;
  /** How much of this stage is done, from 0 to 1, where that can be estimated. */
  readonly fraction?: number;
}

export type OnProgress = (progress: Progress) => void;
