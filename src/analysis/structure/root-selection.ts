// Some of the poles or zeros: near points, in a band or in a region. A large sparse system is searched for them.
import { DsysError, unless, warnIf, type Warning } from '../../../lib/errors.js';
import { checkCount, checkOnlyOne, checkOptions, describe, invalidArgument } from '../../arguments/checks.js';
import { intervalOption } from '../../arguments/option-table.js';
import { LockedSearch, type Cell, type CoveredSet } from '../../equations/sparse-spectrum/locked-search.js';
import { complex, distance, modulus } from '../../linalg/complex.js';
import { range, zeros } from '../../linalg/dense.js';
import { readComplexList } from '../../linalg/input.js';
import type { RankDecision } from '../../linalg/rank.js';
import { assemble, forEachNonzero } from '../../linalg/sparse.js';
import { disposing } from '../../linalg/sparse-combination.js';
import type { Complex, Matrix, SparseMatrix } from '../../linalg/types.js';
import { requireRegular } from '../../pencil/regularity.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { shiftedPencil } from '../../systems/operator/pencil.js';
import { ensureRegular } from '../../systems/state-space/construct.js';
import { massMatrix, type Realization, type StateSpace } from '../../systems/state-space/system.js';
import type { AnalysisOptions } from '../options.js';
import { isLargeSparse } from '../sparse/large.js';

type Interval = readonly [number, number];

/** Give one of `near`, `band` and `region`. Both halves of a complex pair are returned if either is chosen. */
export type RootSelection = AnalysisOptions &
  (
    | {
        /** The `count` nearest to each of these points: 6 by default, with a pair as one. */
        readonly near: ArrayLike<Complex | number>;
        readonly count?: number | undefined;
      }
    | {
        /** Those whose natural frequency |s| is in this band, in rad/s. In discrete time, s = log(z) / sampleTime. */
        readonly band: Interval;
      }
    | {
        /** Those in this rectangle. */
        readonly region: { readonly re: Interval; readonly im: Interval };
      }
  );

export interface SelectedRoots {
  /** By real part, then by imaginary part. */
  readonly finite: Complex[];
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

interface Given extends AnalysisOptions {
  readonly near?: ArrayLike<Complex | number>;
  readonly count?: number | undefined;
  readonly band?: Interval;
  readonly region?: { readonly re: Interval; readonly im: Interval };
}

const DEFAULT_COUNT = 6;
const selectors = ['near', 'band', 'region'] as const;

export function isSelection(options: object): options is RootSelection {
  return describe(options) === 'an object' && selectors.some((key) => (options as Given)[key] !== undefined);
}

interface Selector {
  /** Of the roots on and above the real axis, those that are chosen. */
  choose(roots: Complex[]): Complex[];
  /** Tells whether all were found. */
  find(search: LockedSearch): boolean;
}

function nearSelector(near: ArrayLike<Complex | number>, count = DEFAULT_COUNT): Selector {
  const points = readComplexList('near', near).map(({ re, im }) => complex(re, Math.abs(im)));
  const nearest = (roots: Complex[], point: Complex) =>
    range(0, roots.length)
      .sort((i, j) => distance(roots[i], point) - distance(roots[j], point))
      .slice(0, count);
  return {
    choose: (roots) => [...new Set(points.flatMap((point) => nearest(roots, point)))].map((k) => roots[k]),
    find: (search) => points.map((point) => search.findNearest(point, count)).every(Boolean),
  };
}

/** A square that covers the rectangle. Its parts that miss the set cost nothing. */
function cellOf(re: Interval, im: Interval): Cell {
  // It overlaps by an odd share, so that neither axis runs along the edges of its parts.
  const halfSide = 0.5371 * Math.max(re[1] - re[0], im[1] - im[0]);
  return { center: complex(re[1] - 0.9483 * halfSide, im[0] + 0.9483 * halfSide), halfSide };
}

const plainDisc: CoveredSet['discOf'] = ({ center, halfSide }) => ({ center, radius: Math.SQRT2 * halfSide });

function bandSelector(given: Interval, sampleTime: number): Selector {
  const ends = intervalOption('', false).read('band', given);
  const [low, high] = ends.map((end) => end * (Math.abs(sampleTime) || 1));
  const rateOf = (root: Complex) =>
    sampleTime ? Math.hypot(Math.log(modulus(root)), Math.atan2(root.im, root.re)) : modulus(root);
  function meets({ center: { re, im }, halfSide }: Cell): boolean {
    const reach = (sign: number) =>
      Math.hypot(...[re, im].map((x) => Math.max(0, Math.abs(x) + sign * halfSide)));
    return (
      reach(-1) <= high && reach(1) >= low && im + halfSide >= 0 && (!sampleTime || im - halfSide <= Math.PI)
    );
  }
  function exponentialDisc({ center: { re, im }, halfSide }: Cell) {
    const size = Math.exp(re);
    return {
      center: complex(size * Math.cos(im), size * Math.sin(im)),
      radius: size * Math.expm1(Math.SQRT2 * halfSide),
    };
  }
  const square = cellOf([-high, high], [0, high]);
  return {
    choose: (roots) => roots.filter((root) => rateOf(root) >= low && rateOf(root) <= high),
    find: (search) => search.findAll({ square, meets, discOf: sampleTime ? exponentialDisc : plainDisc }),
  };
}

function regionSelector(region: NonNullable<Given['region']>): Selector {
  const isInterval = (ends: unknown) =>
    Array.isArray(ends) && ends.length === 2 && ends.every(Number.isFinite) && ends[0] < ends[1];
  if (!isInterval(region?.re) || !isInterval(region.im))
    throw invalidArgument('region', '{ re: [from, to], im: [from, to] } with finite from < to', region);
  const { re } = region;
  const im = [Math.max(0, region.im[0], -region.im[1]), Math.max(...region.im.map(Math.abs))] as const;
  const isNear = (x: number, [from, to]: Interval, reach: number) => x + reach >= from && x - reach <= to;
  const meets = ({ center, halfSide }: Cell) =>
    isNear(center.re, re, halfSide) && isNear(center.im, im, halfSide);
  return {
    choose: (roots) => roots.filter((center) => meets({ center, halfSide: 0 })),
    find: (search) => search.findAll({ square: cellOf(re, im), meets, discOf: plainDisc }),
  };
}

function readSelector({ near, count, band, region }: Given, sampleTime: number): Selector {
  checkOnlyOne({ near, band, region }, selectors);
  checkOnlyOne({ count, band, region }, ['count', 'band', 'region']);
  checkCount('count', count, 1);
  if (region !== undefined) return regionSelector(region);
  return band !== undefined ? bandSelector(band, sampleTime) : nearSelector(near ?? [], count);
}

/** [A - sE, B; C, D], whose eigenvalues are the zeros. */
function systemPencilOf(system: StateSpace): Realization<SparseMatrix> {
  const { A, B, C, D, states: n, inputs, outputs } = system;
  const joined = (blocks: [Matrix, number, number][]) =>
    assemble(n + inputs, n + inputs, (put) => {
      for (const [M, top, left] of blocks) forEachNonzero(M, (i, j, value) => put(top + i, left + j, value));
    });
  const pencil = inputs === outputs && {
    A: joined([
      [A, 0, 0],
      [B, 0, n],
      [C, n, 0],
      [D, n, n],
    ]),
    E: joined([[massMatrix(system), 0, 0]]),
  };
  if (!pencil || !unless(['SINGULAR_PENCIL'], () => (requireRegular(pencil.A, pencil.E), true)))
    throw new DsysError(
      'UNSUPPORTED',
      'The zeros of a large sparse model are found only if its transfer function is square and invertible. Select such channels first.',
    );
  return { ...pencil, B: zeros(n + inputs, 0), C: zeros(0, n + inputs), D: zeros(0, 0) };
}

/** `all` gives all roots of a system that is small enough for that. */
export function selectedRoots(
  owner: 'poles' | 'zeros',
  system: System,
  options: Given,
  all: (options: Pick<Given, 'rankTolerance'>) => SelectedRoots,
): SelectedRoots {
  checkOptions(owner, options, [...selectors, 'count', 'rankTolerance', 'onProgress']);
  const model = toStateSpace(system);
  const selector = readSelector(options, model.sampleTime);
  function searched(): SelectedRoots {
    ensureRegular(model);
    return disposing(shiftedPencil(owner === 'poles' ? model : systemPencilOf(model)), (pencil) => {
      const search = new LockedSearch(pencil, options.onProgress);
      const isComplete = selector.find(search);
      const message =
        `The search stopped after ${search.values.length} ${owner}, and some that were asked for may be missing: there are too ` +
        'many, or they are too close together or too ill-conditioned. Ask for fewer, or for a smaller set.';
      return {
        finite: search.values,
        rankDecision: null,
        warnings: warnIf(!isComplete, 'NOT_CONVERGED', message),
      };
    });
  }
  const { finite, rankDecision, warnings } = isLargeSparse(system)
    ? searched()
    : all({ rankTolerance: options.rankTolerance });
  const chosen = selector
    .choose(finite.filter(({ im }) => im >= 0))
    .flatMap((root) => (root.im > 0 ? [complex(root.re, -root.im), root] : [root]));
  return { finite: chosen.sort((a, b) => a.re - b.re || a.im - b.im), rankDecision, warnings };
}
