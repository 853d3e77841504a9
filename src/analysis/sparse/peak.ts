// The peak gain of a large sparse system, by a subspace method: the peak of a small model is found over all
// frequencies, the original is solved there, and those solutions enlarge the model until the two agree.
import { unless, warnIf, type Warning } from '../../../lib/errors.js';
import { checkOptions } from '../../arguments/checks.js';
import type { OnProgress } from '../../arguments/progress.js';
import { stabilityDoubts } from '../../equations/sparse-spectrum/stability-evidence.js';
import { StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { multiply, transposeTimes } from '../../linalg/arithmetic.js';
import { complex, modulus } from '../../linalg/complex.js';
import { complexAdd, complexSubtract, fromParts, parts } from '../../linalg/complex-matrix.js';
import { columnRange, hstack, range, vstack } from '../../linalg/dense.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { disposing } from '../../linalg/sparse-combination.js';
import { spectralNorm, svd } from '../../linalg/svd.js';
import { EPS, type ComplexMatrix } from '../../linalg/types.js';
import { schurForm } from '../../pencil/schur.js';
import type { System } from '../../systems/any-system.js';
import { sumOfParts } from '../../systems/connect/assemble.js';
import { factorNear, halves, splitFor, type Operator } from '../../systems/operator/operator.js';
import type { Realization } from '../../systems/state-space/system.js';
import { delayed } from '../frequency/delayed.js';
import { realizationEvaluator } from '../frequency/evaluator.js';
import { boundaryPoint, continuousPole } from '../frequency/grid.js';
import { gainPeaks } from '../frequency/peak-gain.js';
import { highestPeaks, type Peak } from '../frequency/peak-search.js';
import type { AnalysisOptions } from '../options.js';
import { splitBySchur } from '../structure/stability-split.js';
import { withOperator } from './large.js';
import { modelOn, SubspaceModel } from './subspace-model.js';

/** `frequency` is in rad/s. */
export interface LargePeak {
  readonly norm: number;
  readonly infiniteBecause: 'unstable' | 'improper' | null;
  readonly frequency: number | null;
  readonly warnings: Warning[];
}

/** The model is right at a peak if it is within the first share of the gain. A peak within the second is a rival. */
const [AGREEMENT, RIVAL] = [1e-7, 0.05];
/** The rounds for a model that is complete, and for one that is not. */
const [FEW_ROUNDS, MANY_ROUNDS] = [4, 30];
/** Up to this order, level sets prove the peak of the small model within a second. */
const CERTIFIED_ORDER = 300;

class PeakSearch {
  private readonly discrete: boolean;

  constructor(
    private readonly subspace: SubspaceModel,
    private readonly unstable: Realization,
    private readonly onProgress: OnProgress | undefined,
  ) {
    this.discrete = subspace.operator.sampleTime !== 0;
  }

  /** The gain of the original, and the model's miss there. With `expands`, a model that misses takes the solution in. */
  private visit(frequency: number, expands: boolean): Peak & { miss: number } {
    const { operator, model } = this.subspace;
    const [constant] = operator.polynomialPart;
    if (frequency === Infinity) return { frequency, gain: spectralNorm(constant), miss: 0 };
    const point = boundaryPoint(frequency, this.discrete);
    return disposing(factorNear(operator, point), ({ solve, shift }) => {
      const states = solve(splitFor(shift, operator.B));
      const seen = multiply(operator.C, states);
      const value = shift.im === 0 ? fromParts(seen) : fromParts(...halves(seen));
      const [small, kept] = [model, this.unstable].map(
        (part) => realizationEvaluator(part)([shift])[0]?.value,
      );
      const polynomial = operator.polynomialPart.reduceRight<ComplexMatrix>(
        (higher, term) => complexAdd(fromParts(term), higher, shift),
        fromParts(model.D),
      );
      const whole = complexAdd(kept ? complexAdd(value, kept) : value, polynomial);
      const [gain, miss] = [
        spectralNorm(whole),
        small ? spectralNorm(complexSubtract(value, small)) : Infinity,
      ];
      if (expands && miss > AGREEMENT * gain) {
        const { re, im } = parts(whole);
        const count = Math.min(2, re.rows, re.cols);
        const [right, left] = [svd(vstack(re, im)).V, svd(hstack(re, im)).U].map((x) =>
          columnRange(x, 0, count),
        );
        this.subspace.expand(
          solve(splitFor(shift, multiply(operator.B, right))),
          solve(splitFor(shift, transposeTimes(operator.C, left)), true),
        );
      }
      return { frequency, gain, miss };
    });
  }

  /** Climbs on the original itself, where rounding in the small model blurs the tip of a sharp resonance. */
  private climb({ frequency }: Peak): Peak {
    const offsets = range(3, 11).map((power) => 10 ** -power);
    const grid = [...offsets.map((x) => -x), 0, ...offsets.toReversed()].map((x) => frequency * (1 + x));
    const gains = (frequencies: readonly number[]) => frequencies.map((w) => this.visit(w, false).gain);
    return highestPeaks(gains, [...new Set(grid)], 1, AGREEMENT)[0];
  }

  run(): Peak {
    const { subspace, discrete } = this;
    const rounds = subspace.isComplete ? FEW_ROUNDS : MANY_ROUNDS;
    let best: Peak = { frequency: 0, gain: 0 };
    for (let round = 1; ; round++) {
      this.onProgress?.({ stage: 'Finding the peak', fraction: round / rounds });
      const whole = delayed(sumOfParts(subspace.model, this.unstable), subspace.operator.polynomialPart);
      const peaks = gainPeaks(whole, { discrete, certify: whole.A.rows <= CERTIFIED_ORDER });
      const rivals = peaks.filter(({ gain }) => !subspace.isComplete || gain >= (1 - RIVAL) * peaks[0].gain);
      const visited = rivals.map(({ frequency }) => this.visit(frequency, true));
      const open = visited.filter(({ gain, miss }) => miss > AGREEMENT * gain);
      const isLast = open.length === 0 || round === rounds;
      const climbed = isLast && subspace.isComplete ? open.map((peak) => this.climb(peak)) : [];
      best = [...visited, ...climbed].reduce((a, b) => (b.gain > a.gain ? b : a), best);
      if (isLast) return best;
    }
  }
}

/** The poles on the boundary and those beyond it, and whether the first are hidden from the inputs or the outputs. */
function keptParts(split: StableSplit) {
  const { whole, modes } = split;
  const part = modelOn(whole, modes);
  const form = schurForm(part);
  const isMarginal = form.eigenvalues.map((pole) => split.isMarginal(pole));
  const [marginal, beyond] = splitBySchur(part, form, isMarginal);
  const ports = [modes.left, whole.B, whole.C, modes.right].map(frobeniusNorm);
  const noise = 1e3 * EPS * ports.reduce((a, b) => a * b);
  const isHidden = frobeniusNorm(marginal.B) * frobeniusNorm(marginal.C) <= noise;
  return { beyond, isHidden, marginalPoles: form.eigenvalues.filter((_, k) => isMarginal[k]), marginal };
}

function strongestFrequency(
  { marginal, marginalPoles }: ReturnType<typeof keptParts>,
  discrete: boolean,
): number {
  const step = 1e-6 * (Math.max(...marginalPoles.map(modulus)) || 1);
  const gains = realizationEvaluator(marginal)(marginalPoles.map(({ re, im }) => complex(re + step, im))).map(
    (sample) => (sample ? spectralNorm(sample.value) : Infinity),
  );
  return Math.abs(continuousPole(marginalPoles[gains.indexOf(Math.max(...gains))], discrete).im);
}

function infinite(infiniteBecause: 'unstable' | 'improper', frequency: number | null): LargePeak {
  return { norm: Infinity, infiniteBecause, frequency, warnings: [] };
}

function peakOf(operator: Operator, needsStability: boolean, onProgress?: OnProgress): LargePeak {
  const [discrete, step] = [operator.sampleTime !== 0, Math.abs(operator.sampleTime) || 1];
  const isImproper = operator.polynomialPart.length > 1 && (needsStability || !discrete);
  if (isImproper && !needsStability) return infinite('improper', Infinity);
  const split = new StableSplit(operator);
  const isRefused = () => needsStability && split.modes.right.cols > 0;
  if (isImproper && !isRefused()) split.settleStability(onProgress);
  const subspace = isRefused() || isImproper ? undefined : SubspaceModel.balanced(split, onProgress);
  if (isRefused()) return infinite('unstable', null);
  if (!subspace) return infinite('improper', discrete ? null : Infinity);

  const kept = keptParts(split);
  const hidden = kept.marginalPoles.length;
  if (hidden > 0 && !kept.isHidden) return infinite('unstable', strongestFrequency(kept, discrete) / step);
  const { gain, frequency } = new PeakSearch(subspace, kept.beyond, onProgress).run();
  const local =
    'The Gramians of this model have no low rank, so its response is not known at every frequency. This is the highest ' +
    'peak that was found, and a lower bound of the norm.';
  const leftOut = `${hidden} poles on the stability boundary were left out, because they cancel to within rounding.`;
  const warnings = [
    ...warnIf(!subspace.isComplete, 'NOT_CONVERGED', local),
    ...warnIf(hidden > 0, 'HIDDEN_MODES', leftOut),
    ...stabilityDoubts(split.settleStability(), split.modes.right.cols),
  ];
  return { norm: gain, infiniteBecause: null, frequency: frequency / step, warnings };
}

/** @throws UNSTABLE if `linfNorm` meets more unstable poles than can be set aside. */
export function largePeak(
  owner: 'hinfNorm' | 'linfNorm',
  system: System,
  options: AnalysisOptions,
): LargePeak & { rankDecision: null } {
  checkOptions(owner, options, ['onProgress', 'rankTolerance']);
  const needsStability = owner === 'hinfNorm';
  const peak = unless(needsStability ? ['UNSTABLE'] : [], () =>
    withOperator(system, (operator) => peakOf(operator, needsStability, options.onProgress)),
  );
  return { ...(peak ?? infinite('unstable', null)), rankDecision: null };
}
