// The table of methods: one row for each name and form of model.
import {
  choiceOption,
  withDefault,
  type DeclaredOption,
  type OptionTable,
} from '../arguments/option-table.js';
import { boundedReal } from './balancing/bounded-real.js';
import { balancedTruncation, interpolation } from './balancing/bt.js';
import { coprime } from './balancing/coprime.js';
import { frequencyLimited } from './balancing/frequency-limited.js';
import { frequencyWeighted } from './balancing/frequency-weighted.js';
import { hankelNormApproximation } from './balancing/hna.js';
import { hinfBalancing, lqg } from './balancing/lqg.js';
import { positiveReal } from './balancing/positive-real.js';
import { singularPerturbation } from './balancing/spa.js';
import { stochastic } from './balancing/stochastic.js';
import { structuredBalancing } from './balancing/structured.js';
import { timeLimited } from './balancing/time-limited.js';
import { weightedHankelNorm } from './balancing/weighted-hna.js';
import { INDEX_AWARE } from './index-aware.js';
import { irka, tsia } from './interpolation/irka.js';
import { momentMatching, partialRealization } from './interpolation/moments.js';
import { soar, structuredMoments } from './interpolation/structured-moments.js';
import type { Method } from './method.js';
import { enhancedModal } from './modal/enhanced-modal.js';
import { modalTruncation } from './modal/modal.js';
import { routeOptions, targetOptions } from './options.js';
import { backConversion } from './second-order/back-conversion.js';
import { secondOrderBalancing } from './second-order/balancing.js';
import { dominantGramian } from './second-order/dominant-gramian.js';
import { structuredQuasiArnoldi } from './second-order/quasi-arnoldi.js';
import { recursiveGramian, recursiveHankel } from './second-order/recursive.js';

export const methods: readonly Method[] = [
  balancedTruncation,
  secondOrderBalancing,
  structuredBalancing,
  singularPerturbation,
  hankelNormApproximation,
  stochastic,
  positiveReal,
  boundedReal,
  lqg,
  hinfBalancing,
  coprime,
  frequencyWeighted,
  weightedHankelNorm,
  frequencyLimited,
  timeLimited,
  modalTruncation,
  enhancedModal,
  interpolation,
  irka,
  tsia,
  momentMatching,
  structuredMoments,
  partialRealization,
  soar,
  structuredQuasiArnoldi,
  backConversion,
  dominantGramian,
  recursiveGramian,
  recursiveHankel,
];

/** What `auto` stands for. */
export const automaticMethod = 'bt';

const namesOf = (rows: readonly Method[]) => [...new Set(rows.map(({ name }) => name))];

/** The names that `method` takes. */
export const methodNames: readonly string[] = ['auto', ...namesOf(methods), INDEX_AWARE];

export const methodOption = withDefault(choiceOption('the method', methodNames), 'auto');

const firstOrderNames = namesOf(methods.filter(({ form }) => form === 'first-order'));
export const innerMethodOption = choiceOption('the method for the differential part', firstOrderNames);

/** Every option of `reduce`, once for each method that declares it. */
export function declaredOptions(): DeclaredOption[] {
  const listed = (table: OptionTable, owner?: string) =>
    Object.entries(table).map(([name, option]) => ({ name, option, owner }));
  return [
    ...listed({ ...targetOptions, method: methodOption, ...routeOptions }),
    ...methods.flatMap(({ name, options }) => listed(options, name)),
    ...listed({ innerMethod: withDefault(innerMethodOption, automaticMethod) }, INDEX_AWARE),
  ];
}
