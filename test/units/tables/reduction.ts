import { dss } from '../../../src/index.js';
import { add, multiply, scale } from '../../../src/linalg/arithmetic.js';
import { matrix } from '../../../src/linalg/input.js';
import * as r from '../../../src/reduction/index.js';
import { beside } from '../answers.js';
import {
  firstOrders,
  list,
  passives,
  rationals,
  rowOn,
  samePorts,
  secondOrders,
  stable,
  stateSpaces,
  without,
} from '../makes.js';
import type { Table } from '../sweep.js';
import { changed, dual, restored, type Units } from '../units.js';
import {
  equationsOf,
  gramianBack,
  modelBack,
  over,
  points,
  rootsBack,
  seriesBack,
  sizeOf,
  times,
  valueAt,
} from '../values.js';

const stableSpaces = stateSpaces.filter((name) => stable.includes(name));

const byPole = (a, b) => Number(a.re.toPrecision(7)) - Number(b.re.toPrecision(7)) || a.im - b.im;

const families = 'standard descriptor index-1 passive sampled';

/** The model between two samples of a family that starts at G. */
function between(G, u: Units, random, interpolation) {
  const change = scale(0.02, random.matrix(G.states, G.states));
  const { A, E, B, C, D, sampleTime } = G;
  const full = (p: number) =>
    u.system(dss({ A: add(A, scale(p, E ? multiply(E, change) : change)), E, B, C, D, sampleTime }));
  const unit = u.factor('states', 'parameter');
  const family = r.parametricReduction(
    [0, 1].map((p) => ({ parameter: p * unit, system: full(p) })),
    { order: 2, interpolation },
  );
  return { ...family.at(0.4 * unit, full(0.4)), bounds: over(family.sampleErrorBounds, u.gain) as number[] };
}

export const table: Table = {
  entry: './reduction',
  rows: [
    ...(['schur', 'sign'] as const).map((method) =>
      rowOn(
        `gramianFactors: ${method}`,
        stableSpaces,
        (G, u) => {
          const { proper, improper, warnings } = r.gramianFactors(u.system(G), { method });
          const [x, e, root] = [u.states(G.states), equationsOf(G, u), Math.sqrt(u.rate(G))];
          return {
            controllability: gramianBack(proper.controllability, x, u.gains.B * root),
            observability: gramianBack(proper.observability, e, u.gains.C / root),
            hasImproper: improper.controllability.cols > 0,
            warnings,
          };
        },
        samePorts,
      ),
    ),
    rowOn('spectralProjectors', stateSpaces, (G, u) => {
      const { left, right, inverseE, index, warnings } = r.spectralProjectors(u.system(G));
      const [x, e] = [u.states(G.states), equationsOf(G, u)];
      return {
        left: restored(left, e, dual(e)),
        right: restored(right, dual(x), x),
        inverseE: restored(inverseE, dual(x), dual(e)),
        index,
        warnings,
      };
    }),
    rowOn(
      'balancedRealization',
      rationals,
      (G, u) => {
        const { model, hankelSingularValues, warnings } = r.balancedRealization(u.system(G));
        return { model: modelBack(model, u), values: over(hankelSingularValues, u.gain), warnings };
      },
      samePorts,
    ),
    ...[false, true].map((matchDcGain) =>
      rowOn(
        `eliminateStates: ${matchDcGain ? 'to their steady state' : 'to zero'}`,
        'standard descriptor sampled cascade passive',
        (G, u) =>
          modelBack(r.eliminateStates(u.system(G), [1, 4], { matchDcGain }), u, u.responseBack, sizeOf(G)),
        { changes: ['time', 'gain', 'ports', 'states'] },
      ),
    ),
    rowOn(
      'modalDominance',
      rationals,
      (G, u) => {
        const { modes, warnings } = r.modalDominance(u.system(G));
        const sorted = modes.toSorted((a, b) => byPole(a.pole, b.pole));
        return {
          poles: rootsBack(
            modes.map(({ pole }) => pole),
            G,
            u,
          ),
          litz: sorted.map(({ litz }) => litz / u.gain),
          hankelNorm: sorted.map(({ hankelNorm }) => hankelNorm / u.gain),
          modalCost: sorted.map(({ modalCost }) => modalCost / u.gain / u.gain / u.rate(G)),
          warnings,
        };
      },
      samePorts,
    ),
    rowOn('blockDiagonalize', rationals, (G, u) => {
      const { blocks, polynomial, warnings } = r.blockDiagonalize(u.system(G));
      const total = points.map((s) => {
        const values = blocks.map(({ model }) => u.responseBack(valueAt(model, times(u.rate(G), s))));
        return values.reduce((a, b) => ({ ...a, data: a.data.map((x, k) => x + b.data[k]) }));
      });
      const poles = rootsBack(
        blocks.flatMap((block) => block.poles),
        G,
        u,
      );
      return { total, poles, polynomial: seriesBack(polynomial, G, u, 0, sizeOf(G)), warnings };
    }),
    rowOn('markovParameters', rationals, (G, u) => {
      const { parameters, polynomial, warnings } = r.markovParameters(u.system(G), 3);
      const terms = parameters.map((M, k) => u.responseBack(M, u.rate(G) ** (k + 1)));
      return {
        terms: beside(terms, sizeOf(G)),
        polynomial: seriesBack(polynomial, G, u, 0, sizeOf(G)),
        warnings,
      };
    }),
    rowOn('transferMoments', rationals, (G, u) =>
      seriesBack(r.transferMoments(u.system(G), 1.7 * u.rate(G), 3), G, u),
    ),
    rowOn(
      'moebiusTransform',
      passives,
      (G, u) =>
        modelBack(r.moebiusTransform(u.system(G, { outputs: dual(u.inputs(2)) })), u, (M) =>
          restored(M, dual(u.inputs(2)), u.inputs(2)),
        ),
      { changes: ['time', 'ports', 'states', 'order'] },
    ),
    rowOn(
      'toSecondOrder',
      without(firstOrders, 'improper'),
      (G, u) => {
        const { model, warnings } = r.toSecondOrder(u.system(G));
        return { model: modelBack(model, u), coordinates: model.coordinates, warnings };
      },
      { tolerance: 1e-6 },
    ),
    ...(['forward', 'backward', 'central'] as const).map((scheme) =>
      rowOn(`discretizeSecondOrder: ${scheme}`, secondOrders, (G, u) =>
        modelBack(r.discretizeSecondOrder(u.system(G), 0.2 / u.time, { scheme }), u),
      ),
    ),
    ...[false, true].map((lowRank) =>
      rowOn(
        `secondOrderGramians: ${lowRank ? 'of low rank' : 'dense'}`,
        secondOrders,
        (G, u) => {
          const { controllability, observability, warnings } = r.secondOrderGramians(u.system(G), {
            lowRank,
          });
          const [q, root, { B, C }] = [u.states(G.coordinates), Math.sqrt(u.time), u.gains];
          return {
            controllability: [
              gramianBack(controllability.position, q, B * root),
              gramianBack(controllability.velocity, q, B * root ** 3),
            ],
            observability: [
              gramianBack(observability.position, dual(q), C / root),
              gramianBack(observability.velocity, q, C / root ** 3),
            ],
            warnings,
          };
        },
        { ...samePorts, tolerance: 1e-6 },
      ),
    ),
    ...[false, true].map((twoSided) =>
      rowOn(
        `structuredInterpolation: from ${twoSided ? 'both sides' : 'one side'}`,
        [...secondOrders, 'delayed'],
        (G, u) => {
          const { model, order, stable, warnings } = r.structuredInterpolation(u.system(G), {
            points: [times(u.time, { re: 0.1, im: 0.8 })],
            twoSided,
          });
          return { model: modelBack(model, u), order, stable, warnings };
        },
      ),
    ),
    ...(['stiffness', 'damping', 'undamped', 'first-order'] as const).map((form) =>
      rowOn(
        `barycentricLoewner: ${form}`,
        'single-building single',
        (G, u) => {
          const at = (frequencies: number[]) =>
            frequencies.flatMap((im) => [
              { re: 0.1, im },
              { re: 0.1, im: -im },
            ]);
          const [one, other] = [at([0.3, 1.4]), at([0.7, 2.6])];
          const values = (some) =>
            some.map((s) => (({ data: [re, im] }) => times(u.gain, { re, im }))(valueAt(G, s)));
          const [points, otherPoints] = [one, other].map((some) => some.map((s) => times(u.time, s)));
          return modelBack(
            r.barycentricLoewner({
              form,
              points,
              values: values(one),
              otherPoints,
              otherValues: values(other),
            }).model,
            u,
          );
        },
        { changes: ['time', 'gain'] },
      ),
    ),
    ...(['matrices', 'transfer', 'subspaces', 'global'] as const).flatMap((interpolation) => [
      rowOn(
        `parametricReduction: ${interpolation}`,
        families,
        (G, u, random) => {
          const { model, stable, bounds, warnings } = between(G, u, random, interpolation);
          return { model: modelBack(model, u), stable, bounds, warnings };
        },
        { changes: ['time', 'gain', 'order'], tolerance: 1e-6, cases: 1 },
      ),
      // Angles between bases change a little with the powers of two that even out the states.
      rowOn(
        `parametricReduction: ${interpolation}, by its error`,
        families,
        (G, u, random) => {
          const { measuredError, bounds, warnings } = between(G, u, random, interpolation);
          return { bounds, isAccurate: measuredError / u.gain < 2 * Math.max(...bounds), warnings };
        },
        { changes: ['states'], cases: 1 },
      ),
    ]),
    {
      name: 'periodicBalancedTruncation',
      changes: ['gain', 'states', 'order'],
      run(u, random, seed) {
        // Every other case has an algebraic state at each step.
        const [period, n, isSingular] = [3, 4, seed % 2 === 1];
        const x = (k: number) => u.axis('states', `step ${k % period}`, n);
        const e = (k: number) => (isSingular ? u.axis('states', `equations ${k}`, n) : dual(x(k + 1)));
        const pivot = (last: number, others: number) =>
          matrix(list(n, (i) => list(n, (j) => (i !== j ? 0 : i === n - 1 ? last : others))));
        const { model, orders, hankelSingularValues, errorBound, measuredError, stable, warnings } =
          r.periodicBalancedTruncation(
            {
              A: list(period, (k) =>
                changed(add(scale(0.15, random.matrix(n, n)), pivot(Number(isSingular), 0)), e(k), x(k)),
              ),
              B: list(period, (k) => changed(random.matrix(n, 2), e(k), u.inputs(2), u.gains.B)),
              C: list(period, (k) => changed(random.matrix(2, n), u.outputs(2), x(k), u.gains.C)),
              E: isSingular ? list(period, (k) => changed(pivot(0, 1), e(k), x(k + 1))) : undefined,
            },
            { order: 2 },
          );
        return {
          ...{ orders, stable, warnings, sizes: model.A.map(({ rows }) => rows) },
          values: hankelSingularValues.map((values) => over(values, u.gain)),
          errors: [errorBound / u.gain, measuredError / u.gain],
        };
      },
    },
  ],
};
