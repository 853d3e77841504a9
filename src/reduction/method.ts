// What a method declares, and what it hands to the planner. A method only builds reduced parts: the problem puts back
// what was kept whole, and the planner chooses the order and gathers the evidence.
import type { Warning } from '../../lib/errors.js';
import type { OptionTable, Settings } from '../arguments/option-table.js';
import { range } from '../linalg/dense.js';
import type { SecondOrderSystem } from '../systems/second-order/second-order.js';
import type { Realization, StateSpace } from '../systems/state-space/system.js';
import { MAX_SURROGATE_COORDINATES } from './limits.js';
import type { Measure } from './measure.js';
import type { RouteSettings } from './options.js';
import type { Problem, StructuredProblem, SystemWithTerms } from './problem/problem.js';
import type { DenseTerms } from './problem/spectrum.js';
import type { Reduced } from './reduced.js';

/** The order of a part, or its largest error. With neither: enough to look at the leading values. */
export interface Goal {
  readonly order?: number | undefined;
  readonly tolerance?: number | undefined;
}

/** The costly work of a method, done once. It holds no native memory, and its orders count the reduced part only. */
export interface Reducer<Part = Realization> {
  /** The values that states are ranked by, largest first, if the method has any. */
  readonly values: Float64Array | null;
  /** The orders that `build` takes, rising. */
  readonly orders: readonly number[];
  /** The options have settled the order, so that no tolerance is assumed. */
  readonly isOrderFixed?: boolean;
  /** By default the peak of G - Gr. */
  readonly measure?: Measure;
  /** Whether a stable part is promised. */
  readonly keepsStability?: boolean;
  /** The parts replace the unstable poles too. */
  readonly reducesUnstable?: boolean;
  /** A bound on the distance from the surrogate that is known before a part is built. It must not rise with the order. */
  bound?(order: number): number;
  /** Of several parts, the planner takes the most accurate that keeps stability. */
  build(order: number): Reduced<Part> | Reduced<Part>[];
  /** A cheaper part with about the same error, for the search of an order. */
  draft?(order: number): Reduced<Part>;
  /** For a method whose costly work depends on the goal. Equal goals give equal reducers. */
  refined?(goal: Goal): Reducer<Part>;
  /** The name for the result, where it is not the one that was asked for. */
  readonly method?: string | undefined;
  readonly warnings?: readonly Warning[];
}

interface Declaration<Given, Table extends OptionTable> {
  readonly name: string;
  /** Besides those of the route. Each also has its public type in `MethodOptions`. */
  readonly options: Table;
  /** At least one of these options must be given. */
  readonly requires?: readonly (keyof Table & string)[];
  /** What a model must be that only the costly work can tell, such as "passive". */
  readonly demands?: string;
  /** Refuses the models and the combinations of options that it can tell at little cost. */
  check?(system: Given, settings: MethodSettings<Table>): void;
}

export type MethodSettings<Table extends OptionTable> = Settings<Table> & RouteSettings;

export interface FirstOrderMethod<Table extends OptionTable = OptionTable> extends Declaration<
  StateSpace,
  Table
> {
  /**
   * What it uses of the problem, which is then prepared at once: the dense `proper`, without or with its `balancing`;
   * `balanced`, or an interpolant in its place; or only the operator.
   */
  readonly uses: 'matrices' | 'gramians' | 'balanced' | 'interpolant' | 'operator';
  /** Whether its errors are in another measure than the peak of G - Gr. */
  readonly hasOwnMeasure?: boolean;
  prepare(problem: Problem, settings: MethodSettings<Table>): Reducer;
}

export interface StructuredMethod<
  Table extends OptionTable = OptionTable,
  Given extends SystemWithTerms = SystemWithTerms,
> extends Declaration<Given, Table> {
  /** A method on the surrogate is prepared again for each finer one. */
  readonly uses: 'surrogate' | 'terms';
  prepare(problem: StructuredProblem<Given>, settings: MethodSettings<Table>): Reducer<DenseTerms>;
}

/** A row of the table of methods. `form` is that of the models that it works on. */
export type Method =
  | (FirstOrderMethod & { readonly form: 'first-order' })
  | (StructuredMethod & { readonly form: 'second-order' | 'structured' });

export const firstOrderMethod = <Table extends OptionTable>(method: FirstOrderMethod<Table>): Method =>
  ({ ...method, form: 'first-order' }) as Method;

export const secondOrderMethod = <Table extends OptionTable>(
  method: StructuredMethod<Table, SecondOrderSystem>,
): Method => ({ ...method, form: 'second-order' }) as unknown as Method;

/** It takes second-order models too. */
export const structuredMethod = <Table extends OptionTable>(method: StructuredMethod<Table>): Method =>
  ({ ...method, form: 'structured' }) as Method;

/** For a structured method that ranks no states. `build` may return fewer coordinates than it was asked for. */
export function directReducer(most: number, build: Reducer<DenseTerms>['build']): Reducer<DenseTerms> {
  return { values: null, orders: range(0, Math.min(most, MAX_SURROGATE_COORDINATES) + 1), build };
}
