// Which faults can be told from which, decided on values of the transfer function.
//
// A fault can be seen while some inputs are decoupled exactly if its column of G is not in the span of theirs. That
// holds over the rational functions if it holds at one point, so constant matrices at a few points decide it.
import { DsysError } from '../../../lib/errors.js';
import { checkCount } from '../../arguments/checks.js';
import type { OnProgress } from '../../arguments/progress.js';
import { addProduct, scale, scaleBy, scaleColumns, transposeTimes } from '../../linalg/arithmetic.js';
import { complex } from '../../linalg/complex.js';
import { parts } from '../../linalg/complex-matrix.js';
import { columnRange, range, rowRange, transpose } from '../../linalg/dense.js';
import { columnNorms } from '../../linalg/norms.js';
import {
  decideRank,
  defaultRankTolerance,
  narrowest,
  rankWarnings,
  type RankDecision,
  type RankEvidence,
} from '../../linalg/rank.js';
import type { DenseMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { valueAt } from '../../systems/identity-checks.js';
import { channelKeys, readFaultModel, type FaultChannels, type FaultModel } from './model.js';

export interface SignatureOptions extends FaultChannels {
  /** The most combinations of decoupled faults that are tried: 100000 by default. There can be 2^faults. */
  readonly maxCombinations?: number;
  readonly onProgress?: OnProgress;
}

export interface AchievableSignatures extends RankEvidence {
  /** One row for each pattern that a residual can have, with 1 for a fault that it sees. In lexicographic order. */
  readonly signatures: number[][];
  /** The places in `faults` of those that no residual can see. */
  readonly undetectableFaults: number[];
  /** How many combinations were tried. */
  readonly combinations: number;
}

/** The radii of the sample points are tidy for tidy data, and on the real axis could be poles. */
const UNTIDY = 0.9134872;

/** At one point: what is left of each column of G, and a bound on its error, over eps. */
interface Remainder {
  readonly columns: DenseMatrix;
  readonly errors: Float64Array;
}

/** The inputs of a plant once some are decoupled. */
export class Decoupling {
  /** For each input, whether anything is left of it. */
  readonly visible: boolean[];
  readonly rankDecision: RankDecision | null;

  private constructor(
    private readonly remainders: readonly Remainder[],
    private readonly tolerance: number,
    earlier?: Decoupling,
  ) {
    const clarity = remainders.map(({ columns, errors }) =>
      columnNorms(columns).map((norm, k) => norm / errors[k] || 0),
    );
    const sizes = clarity[0].map((_, k) =>
      earlier?.visible[k] === false ? 0 : Math.max(...clarity.map((at) => at[k])),
    );
    this.visible = Array.from(sizes, (size) => size > tolerance);
    const decision = decideRank('the effects of the faults', sizes.sort().reverse(), 1, tolerance);
    this.rankDecision = narrowest([earlier?.rankDecision ?? null, decision]);
  }

  /** With the disturbances decoupled. The controls always can be, since the detector reads them. */
  static of({
    plant,
    given,
    points,
    controls,
    disturbances,
    discrete,
    rankTolerance,
  }: FaultModel): Decoupling {
    const measured = {
      ...plant,
      C: rowRange(plant.C, 0, given.outputs),
      D: rowRange(plant.D, 0, given.outputs),
    };
    const remainders = points.map(({ re, im }) => {
      const center = Number(discrete);
      const { value, sensitivity } = valueAt(
        measured,
        complex(center + UNTIDY * Math.hypot(re - center, im)),
      );
      const noise = scaleColumns(
        sensitivity(),
        range(0, value.cols).map((k) => Number(k >= controls.length)),
      );
      const rows = columnNorms(transpose(noise)).map((norm) => (norm > 0 ? 1 / norm : 0));
      const errors = columnNorms(scaleBy(rows, noise)).map((error, k) =>
        k < controls.length ? Infinity : error,
      );
      return { columns: scaleBy(rows, parts(value).re), errors };
    });
    return new Decoupling(remainders, rankTolerance ?? defaultRankTolerance(given.states)).without(
      disturbances,
    );
  }

  /** With these inputs decoupled as well. */
  without(inputs: readonly number[]): Decoupling {
    return inputs.reduce<Decoupling>((state, input) => state.withoutOne(input), this);
  }

  private withoutOne(input: number): Decoupling {
    if (!this.visible[input]) return this;
    const remainders = this.remainders.map(({ columns, errors }) => {
      const length = columnNorms(columnRange(columns, input, input + 1))[0];
      if (length === 0) return { columns, errors: errors.map(() => Infinity) };
      const direction = scale(1 / length, columnRange(columns, input, input + 1));
      const shares = transposeTimes(direction, columns);
      const sizes = columnNorms(columns);
      return {
        columns: addProduct(columns, -1, direction, shares),
        errors: errors.map((error, k) =>
          k === input ? Infinity : error + (sizes[k] * errors[input]) / length,
        ),
      };
    });
    return new Decoupling(remainders, this.tolerance, this);
  }
}

/**
 * Every pattern of faults that one residual can have while it ignores controls and disturbances.
 *
 * Method: one more fault is decoupled at each level of a search that visits each pattern once,
 * on values of G. Cost: O(n^3) once, and O(outputs x faults) a combination.
 * @throws TOO_LARGE above `maxCombinations`.
 */
export function achievableSignatures(system: System, options: SignatureOptions): AchievableSignatures {
  const given = denseArgument('achievableSignatures', system, options, [
    ...channelKeys,
    'maxCombinations',
    'onProgress',
  ]);
  const { maxCombinations = 100_000, onProgress } = options;
  checkCount('maxCombinations', maxCombinations, 1);
  const model = readFaultModel(given, options);
  const found = new Set<string>();
  let [combinations, rankDecision] = [0, null as RankDecision | null];

  function visit(state: Decoupling): void {
    if (++combinations > maxCombinations)
      throw new DsysError(
        'TOO_LARGE',
        `The ${model.faults.length} faults have more than ${maxCombinations} combinations to try. Raise maxCombinations, ` +
          'or pass the signatures that you need to faultIsolationBank, which tests them one by one.',
      );
    if (combinations % 1000 === 0) onProgress?.({ stage: `Trying combination ${combinations} of faults` });
    rankDecision = narrowest([rankDecision, state.rankDecision]);
    const pattern = model.faults.map((fault) => Number(state.visible[fault])).join('');
    if (found.has(pattern) || !pattern.includes('1')) return;
    found.add(pattern);
    for (const fault of model.faults) if (state.visible[fault]) visit(state.without([fault]));
  }
  const start = Decoupling.of(model);
  visit(start);
  return {
    signatures: [...found].sort().map((pattern) => Array.from(pattern, Number)),
    undetectableFaults: range(0, model.faults.length).filter((place) => !start.visible[model.faults[place]]),
    combinations,
    rankDecision,
    warnings: rankWarnings([rankDecision]),
  };
}
