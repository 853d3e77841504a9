// The types of systems that are given entry by entry.
import type { Complex } from '../../linalg/types.js';
import type { Polynomial } from '../../polynomial/scalar.js';
import type { SystemLabels } from '../state-space/system.js';

/** One item for each output (row) and input (column). */
export type Grid<Item> = readonly (readonly Item[])[];

interface Sizes extends SystemLabels {
  readonly inputs: number;
  readonly outputs: number;
  /** Those of the realization that `toStateSpace` gives. */
  readonly states: number;
}

/** A frozen system whose entry (i, j) is num[i][j] / den[i][j], with the highest power first. */
export interface TransferMatrix extends Sizes {
  readonly kind: 'tf';
  readonly num: Grid<Polynomial>;
  readonly den: Grid<Polynomial>;
}

/** A frozen system whose entry (i, j) is gain[i][j] times the product of all s - zero over that of all s - pole. */
export interface ZeroPoleGain extends Sizes {
  readonly kind: 'zpk';
  readonly zeros: Grid<readonly Complex[]>;
  readonly poles: Grid<readonly Complex[]>;
  readonly gain: Grid<number>;
}

export type RationalSystem = TransferMatrix | ZeroPoleGain;

export interface Fraction {
  readonly num: Polynomial;
  readonly den: Polynomial;
}

export interface Factors {
  readonly zeros: readonly Complex[];
  readonly poles: readonly Complex[];
  readonly gain: number;
}
