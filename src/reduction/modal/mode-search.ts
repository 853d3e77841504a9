// The true modes of a large model, found where they matter.
//
// The poles of a surrogate are not those of the original: one may stand for a hundred weak modes. But what is left of
// the surrogate, after the modes that are known, shows where the strongest unknown ones can lie. So each round finds the
// modes around the most dominant poles of that remainder, by ARPACK, and deflates them. The rounds depend on the model
// and the options alone; a goal only says after which one to stop.
import { unless, warnIf, type Warning } from '../../../lib/errors.js';
import { polesAndUnstableOrder } from '../../analysis/structure/decomposition.js';
import type { BlockOptions, PoleList } from '../../analysis/structure/modal-form.js';
import type { OnProgress } from '../../arguments/progress.js';
import { standardGramianFactors } from '../../equations/lyapunov/gramians.js';
import { joinedModes, modesNear, searchedRadius } from '../../equations/sparse-spectrum/eigen-search.js';
import { noModes, type StableSplit } from '../../equations/sparse-spectrum/unstable-modes.js';
import { complex, distance, modulus } from '../../linalg/complex.js';
import { sum } from '../../linalg/dense.js';
import { readComplexList } from '../../linalg/input.js';
import { memoized, once } from '../../linalg/once.js';
import type { Complex } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { differenceOfParts, staticGain, sumOfParts } from '../../systems/connect/assemble.js';
import { QUIETLY_DENSE_STATES } from '../../systems/limits.js';
import { deflatedOperator, type Modes } from '../../systems/operator/derived.js';
import type { Realization } from '../../systems/state-space/system.js';
import { project, squareRoot, truncationBound } from '../balancing/square-root.js';
import { MAX_MODES } from '../limits.js';
import type { Goal, Reducer } from '../method.js';
import { densityWarnings, zeroSystem, type Problem } from '../problem/problem.js';
import { projectOperator } from '../problem/projection.js';
import {
  allBlocks,
  balancedBlocks,
  distanceFrom,
  dominance,
  type BalancedBlock,
  type ModalBlocks,
} from './blocks.js';

export interface SearchOptions extends BlockOptions {
  /** Look for the poles nearest to these, or those in the region, in place of the dominant ones. */
  readonly points?: readonly Complex[] | undefined;
  readonly region?: ((pole: Complex) => boolean) | undefined;
  /** Poles that the caller has named, which are looked for first. */
  readonly keep?: PoleList | undefined;
  readonly onProgress?: OnProgress | undefined;
}

/** A round looks at up to this many poles of the remainder, those with this share of the greatest dominance. */
const [SEEDS, SEED_SHARE] = [6, 0.3];
/** The modes asked for near a pole: the first, doubled for each earlier search in its neighbourhood, up to the second. */
const [FEW_MODES, MANY_MODES] = [4, 48];
const NEIGHBOURHOOD = 0.3;
/** A search starts this far, relatively, beside its pole: right at an eigenvalue it would see no other. */
const OFFSET = 1e-3;
/** Poles that differ by less, relatively, are copies of one. */
const SAME_POLE = 1e-6;
/** The modes are known to about this share of their gain. What is left below it is no sign of further ones. */
const MODE_ACCURACY = 1e-10;
/** The bases of the modes take at most this many entries, 1.6 GB. */
const MAX_ENTRIES = 2e8;
/** Finding this share of all modes takes about as long as the dense route. */
const SHARE_BEFORE_DENSE = 0.05;

interface Round extends ModalBlocks {
  /** Where the next round looks. Without any, the search is over. */
  readonly seeds: readonly Complex[];
  /** It is over only because its budget is. */
  readonly isCutShort?: boolean;
}

class ModeSearch {
  readonly rounds: Round[];
  private modes: Modes | undefined;
  private found: Realization;
  private remainder: Realization;
  /** A bound on what has been cut off the remainder. */
  private neglected = 0;
  private readonly searched: Complex[] = [];
  private readonly kept: readonly Complex[];

  constructor(
    private readonly problem: Problem,
    private readonly options: SearchOptions,
    /** How many modes may still be asked for. */
    private budget: number,
  ) {
    this.found = zeroSystem(problem);
    this.remainder = problem.proper();
    const { keep = [], blocks = [], region } = options;
    this.kept = readComplexList('keep', keep);
    const named = [...this.kept, ...blocks.flatMap((poles) => readComplexList('poles', poles))];
    const { seeds, ...first } = this.survey([], this.found);
    const rest = region ? [complex(Number(problem.discrete))] : [];
    this.rounds = [{ ...first, radius: 0, seeds: [...named, ...rest, ...(options.keep ? [] : seeds)] }];
  }

  /** Takes newly found modes off the remainder, and says what that shows. */
  private survey(blocks: BalancedBlock[], added: Realization): Round {
    const { problem } = this;
    const { points, region, keep, maxCondition } = this.options;
    const rest = differenceOfParts(this.remainder, added);
    const { values, orders, bases } = squareRoot(standardGramianFactors(rest, problem.discrete));
    const noise = Math.max(
      problem.provenance().distance,
      MODE_ACCURACY * Math.max(0, ...blocks.map(dominance)),
    );
    const isStable = (order: number) =>
      polesAndUnstableOrder(project(rest, bases(order)), problem.original.sampleTime).unstableOrder === 0;
    const order =
      orders.findLast((order) => (order === 0 || values[order - 1] > noise) && isStable(order)) ?? 0;
    this.remainder = project(rest, bases(order));
    const lacking = truncationBound(values, 0) + this.neglected;
    this.neglected += truncationBound(values, order);

    const left = balancedBlocks(this.remainder, problem, { maxCondition }).sort(
      (a, b) => dominance(b) - dominance(a),
    );
    const threshold = Math.max(noise, ...left.map(dominance));
    const fresh = eigenvalues(added);
    const strongest = left
      .filter((block) => dominance(block) >= SEED_SHARE * threshold)
      .map(({ poles }) => poles[0]);
    const inRegion = region && [
      ...fresh.filter(region).slice(-1),
      ...left.flatMap(({ poles }) => poles.find((pole) => region(pole)) ?? []),
    ];
    // A search finds only some copies of a multiple pole, so it goes on for as long as it brings another.
    const hasNewCopy = (pole: Complex) => {
      const nearest = Math.min(...blocks.map((block) => distanceFrom([pole], block)));
      return distanceFrom([pole], { poles: fresh }) <= nearest + SAME_POLE * modulus(pole);
    };
    const seeds = keep ? this.kept.filter(hasNewCopy) : (points ?? (inRegion ?? strongest).slice(0, SEEDS));
    // All poles that the search ranks ahead of the first new one had been found before.
    const radius = points
      ? Math.min(...points.flatMap((point) => fresh.map((pole) => searchedRadius(point, pole))))
      : 0;
    return { blocks, lacking, threshold, radius, seeds, notes: [], warnings: [] };
  }

  /** The part of the transfer function that belongs to the modes near this pole, which are then deflated. */
  private searchNear(split: StableSplit, { re, im }: Complex): Realization[] {
    const { stable, spectrum } = split;
    const known = this.modes ?? noModes(stable);
    const [seed, rest] = [complex(re, Math.abs(im)), complex(Number(this.problem.discrete))];
    const reach = distance(seed, rest);
    const visits = this.searched.filter((other) => distance(other, seed) <= NEIGHBOURHOOD * reach).length;
    this.searched.push(seed);
    const count = Math.min(MANY_MODES, FEW_MODES * 2 ** visits);
    this.budget -= count;
    const point =
      reach === 0
        ? split.pointNearRest()
        : complex(re + OFFSET * reach, seed.im > OFFSET * reach ? seed.im : 0);
    return (
      unless(['ILL_CONDITIONED', 'SINGULAR_MATRIX'], () => {
        const deflated = deflatedOperator(stable, known);
        const added =
          deflated.finiteStates > 0 ? modesNear(deflated, point, count, spectrum.smallest) : noModes(stable);
        const part = projectOperator(stable, added);
        // An unstable pole that the split has passed over is one that the response does not show.
        if (polesAndUnstableOrder(part, stable.sampleTime).unstableOrder > 0) return [];
        this.modes = joinedModes(stable, known, added);
        return [part];
      }) ?? []
    );
  }

  advance(split: StableSplit): void {
    const latest = this.rounds[this.rounds.length - 1];
    this.options.onProgress?.({ stage: `Searching for modes, with ${this.found.A.rows} found` });
    const added = sumOfParts(
      staticGain(this.found.D),
      ...latest.seeds.flatMap((seed) => this.searchNear(split, seed)),
    );
    this.found = sumOfParts(this.found, added);
    const { rows } = this.found.A;
    const round = this.survey(balancedBlocks(this.found, this.problem, this.options), added);
    if (rows === this.problem.stableStates)
      this.rounds.push({ ...round, threshold: 0, radius: Infinity, seeds: [] });
    else if (added.A.rows === 0) this.rounds.push({ ...round, radius: latest.radius, seeds: [] });
    else
      this.rounds.push(this.budget > 0 ? round : { ...round, seeds: [], isCutShort: round.seeds.length > 0 });
  }
}

/**
 * The blocks of a problem, for a test of whether they are enough. On the dense route they are all. A search that falls
 * short hands over to that, where the model is small enough.
 */
function blockSource(
  problem: Problem,
  options: SearchOptions,
): (isEnough: (found: ModalBlocks) => boolean) => ModalBlocks {
  const { exact, denseProper, mayGoDense, original } = problem;
  const whole = exact ? () => exact.proper : denseProper;
  const all =
    whole && once(() => allBlocks(whole(), problem, options, exact ? [] : densityWarnings(original)));
  // No search can tell that it has found all poles in a region.
  if (all && (exact || options.region)) return all;
  const fallback = mayGoDense && original.states <= QUIETLY_DENSE_STATES ? all : undefined;
  const budget = Math.min(
    MAX_MODES,
    fallback ? SHARE_BEFORE_DENSE * original.states : MAX_ENTRIES / (2 * original.states),
  );
  if (fallback && (options.keep ?? options.blocks)) return fallback;
  const search = new ModeSearch(problem, options, budget);
  const answer = (isEnough: (found: ModalBlocks) => boolean) =>
    search.rounds.find((round, k) => k > 0 && (round.seeds.length === 0 || isEnough(round)));
  return (isEnough) => {
    const found =
      answer(isEnough) ??
      problem.withOperator((split) => {
        for (; ; search.advance(split)) {
          const round = answer(isEnough);
          if (round) return round;
        }
      });
    if (fallback && !isEnough(found)) return fallback();
    const count = sum(found.blocks.map(({ poles }) => poles.length));
    const mayLack = options.region ? count < problem.stableStates : !!options.keep && !!found.isCutShort;
    const message = options.region
      ? `A search cannot show that it has found every pole of the region: it found ${count} poles in all, those that the response shows best.`
      : 'The search for the named poles ended while it still found copies of one, so some may be missing.';
    return {
      ...found,
      warnings: warnIf(mayLack, 'NOT_CONVERGED', `${message} The error was judged as usual.`),
      notes: [`A search found ${count} of the model's ${problem.stableStates} stable poles.`],
    };
  };
}

/** For a result that may lack blocks which should have ranked ahead of some that it has. */
export function incompleteSearch(found: ModalBlocks): Warning {
  const message =
    `The search for modes ended with ${found.blocks.length} blocks of poles, and could not rule out that a better one lies ` +
    'among the rest. The poles of the result are true ones, and its error was judged as usual.';
  return { code: 'NOT_CONVERGED', message };
}

/** How many values a plan shows at least, where they have to be searched for. */
const LEADING_VALUES = 10;

/** A modal method on some blocks. */
export interface ModalReducer extends Reducer {
  /** Up to this order, no block that is missing could change its result. */
  readonly sureOrder: number;
  /** Whether one of those orders is within the tolerance. */
  meets(tolerance: number): boolean;
}

/** The method on as many blocks as each goal needs. */
export function searchingReducer(
  problem: Problem,
  options: SearchOptions,
  isOrderFixed: boolean,
  reducerOn: (found: ModalBlocks) => ModalReducer,
): Reducer {
  const [blocksFor, on] = [blockSource(problem, options), memoized(reducerOn)];
  function refined({ tolerance, order = LEADING_VALUES }: Goal): Reducer {
    const isEnough = ({ sureOrder, orders, meets }: ModalReducer) =>
      tolerance === undefined || isOrderFixed
        ? sureOrder >= Math.max(isOrderFixed ? 0 : order, orders[0])
        : meets(tolerance - problem.provenance().distance);
    const found = blocksFor((some) => !(options.region ?? options.keep) && isEnough(on(some)));
    return { ...on(found), isOrderFixed, keepsStability: true, warnings: found.warnings };
  }
  return { values: null, orders: [], isOrderFixed, keepsStability: true, build: () => [], refined };
}
