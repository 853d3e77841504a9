// Drives the sparse solvers and the Arnoldi iteration, which are not declared routines, with bad arguments.
import { describe, expect, it } from 'vitest';
import { diagnostics, withAddon } from '../../../lib/native.js';
import { seededRandom } from '../../../src/linalg/random.js';
import { expectClose } from '../../support/oracle.js';
import { pick } from './arguments.js';
import { detach, nonFinite, spoiledArrays } from './faults.js';
import { expectRefused, isRefusal, outcomeOf } from './outcome.js';

const rounds = diagnostics().guardsArrays ? 600 : 40;
const column = (...values: number[]) => ({ rows: values.length, cols: 1, data: Float64Array.from(values) });
const wrongCounts = [undefined, null, '1', 0.5, -1, 0, 2 ** 27, 2 ** 31, 2 ** 32 + 1, ...nonFinite];

const create = (args) => withAddon((addon) => new addon.SparseSolver(args));
const send = (solver, method: string, args) => withAddon(() => solver[method](args));

function expectAllRefused(action, args, spoiled: Record<string, unknown[]>) {
  for (const [name, values] of Object.entries(spoiled))
    for (const value of values) expectRefused(() => action({ ...args, [name]: value }), { [name]: value });
}

describe.each([
  { backend: 'K', symmetric: false },
  { backend: 'M', symmetric: false },
  { backend: 'M', symmetric: true },
  { backend: 'A', symmetric: true },
])('the sparse solver $backend, symmetric $symmetric', (choice) => {
  // [2 1; 1 3]
  const pattern = { ...choice, columnStarts: Int32Array.of(0, 2, 4), rowIndices: Int32Array.of(0, 1, 0, 1) };
  const values = Float64Array.of(2, 1, 1, 3);

  it('refuses bad patterns', () => {
    const lists = (...all: number[][]) => all.map((list) => Int32Array.from(list));
    expectAllRefused(create, pattern, {
      columnStarts: [
        ...spoiledArrays(pattern.columnStarts, { bounded: true }),
        ...lists([], [0], [4], [0, 2], [0, 4], [1, 2, 4], [0, 5, 4], [0, -1, 4], [0, 2, 5]),
        detach(pattern.columnStarts.slice()),
      ],
      rowIndices: [
        ...spoiledArrays(pattern.rowIndices, { bounded: true }),
        ...lists([0, 1, 0], [0, 2, 0, 1], [1, 0, 0, 1], [0, 0, 0, 1]),
        detach(pattern.rowIndices.slice()),
        pattern.columnStarts,
      ],
      backend: ['?', 1, null],
      symmetric: [1, 'yes'],
    });
  });

  it('refuses bad sweeps, and marks a singular point', () => {
    const solver = create(pattern);
    const coefficients = { rows: 1, cols: 2, data: Float64Array.of(0, 1, 0, 0) };
    const args = {
      terms: column(...values),
      coefficients,
      b: column(3, 4),
      c: { ...column(1, 1), rows: 1, cols: 2 },
    };
    const spoiled = (given) => [
      undefined,
      given.data,
      { ...given, rows: given.rows + 1 },
      ...wrongCounts.map((cols) => ({ ...given, cols })),
      ...[...spoiledArrays(given.data), detach(given.data.slice())].map((data) => ({ ...given, data })),
    ];
    const faults = Object.fromEntries(Object.entries(args).map(([name, given]) => [name, spoiled(given)]));
    expectAllRefused((changed) => send(solver, 'sweep', changed), args, faults);
    const { values: found, corrections } = send(solver, 'sweep', args);
    expectClose(found, [{ re: 0, im: -2 }, 0], 1e-15);
    expect([corrections.data[0] >= 0, corrections.data[2]]).toEqual([true, -1]);
    send(solver, 'dispose', {});
    expectRefused(() => send(solver, 'sweep', args), 'disposed');
  });

  it('refuses bad values, right sides and handles, and still solves afterwards', () => {
    const solver = create(pattern);
    expectAllRefused(
      (args) => send(solver, 'factor', args),
      { values, complex: false },
      {
        values: [...spoiledArrays(values), values.subarray(1), new Float64Array(5), detach(values.slice())],
        complex: [true, undefined, 0],
      },
    );
    const { handle } = send(solver, 'factor', { values, complex: false });
    const b = column(3, 4);
    expectAllRefused(
      (args) => send(solver, 'solve', args),
      { handle, b },
      {
        b: [...spoiledArrays(b), column(1), column(1, 2, 3), { ...b, data: new Float64Array(4) }],
        handle: [...wrongCounts, handle + 1],
        transposed: [1, null],
      },
    );
    expect(send(solver, 'solve', { handle, b: { rows: 2, cols: 0, data: new Float64Array(0) } }).x.cols).toBe(
      0,
    );
    // The factors no longer need the values, so the right side may lie in them.
    expectClose(send(solver, 'solve', { handle, b: { ...b, data: values.subarray(0, 2) } }).x, [1, 0], 1e-14);
    expect([...values]).toEqual([2, 1, 1, 3]);
    send(solver, 'dispose', {});
  });

  it('refuses use after release, also when a getter releases during the call', () => {
    for (const method of ['release', 'dispose']) {
      const solver = create(pattern);
      const { handle } = send(solver, 'factor', { values, complex: false });
      const get = () => (send(solver, method, { handle }), column(3, 4));
      expectRefused(() => send(solver, 'solve', Object.defineProperty({ handle }, 'b', { get })), method);
      expectRefused(() => send(solver, 'solve', { handle, b: column(3, 4) }), method);
      for (const again of [method, 'dispose']) send(solver, again, { handle });
      expectRefused(() => send(solver, 'factor', { values, complex: false }), method);
    }
  });

  it('survives empty, singular and badly scaled matrices', () => {
    const random = seededRandom(2);
    let solved = 0;
    for (let round = 0; round < rounds; round++) {
      const [n, density] = [pick(random, [1, 2, 3, 6, 20]), pick(random, [0, 0.2, 0.6, 1])];
      const hasDiagonal = random.uniform() < 0.6;
      const [starts, indices] = [[0], []];
      for (let j = 0; j < n; starts[++j] = indices.length)
        for (let i = 0; i < n; i++)
          if ((hasDiagonal && i === j) || random.uniform() < density) indices.push(i);
      const given = {
        ...choice,
        columnStarts: Int32Array.from(starts),
        rowIndices: Int32Array.from(indices),
      };
      const solver = create(given);
      for (const complex of [false, true]) {
        const sizes = pick(random, [[1], [1], [0], [0, 1], [1e-320], [1e307], [1e-300, 1, 1e300]]);
        const draw = (count: number) =>
          Float64Array.from(
            { length: count * (complex ? 2 : 1) },
            () => pick(random, sizes) * random.normal(),
          );
        const [entries, b] = [draw(indices.length), { rows: n, cols: 2, data: draw(2 * n) }];
        const outcome = outcomeOf(() => {
          const { handle } = send(solver, 'factor', { values: entries, complex });
          return send(solver, 'solve', { handle, b, transposed: round % 2 === 0 });
        }, given);
        if (!isRefusal(outcome)) solved += Number(outcome.x.data.every(Number.isFinite) || NaN);
      }
      send(solver, 'dispose', {});
    }
    expect(solved).toBeGreaterThan(rounds / 4);
  });
});

describe('the Arnoldi iteration', () => {
  const n = 12;
  const valid = {
    count: 2,
    basisSize: 8,
    tolerance: 1e-12,
    maxRestarts: 50,
    start: new Float64Array(n).fill(1),
    map: (x) => x.map((value, k) => value * 2 ** k),
  };
  const run = ({ start, map, ...args }) => withAddon((addon) => addon.dominantSubspace(args, start, map));

  function expectWorking() {
    const { data, cols } = run(valid);
    expect(cols).toBe(2);
    expect(data.reduce((total, x, k) => total + (k % n >= n - 2 ? x * x : 0), 0)).toBeCloseTo(2, 10);
  }

  it('refuses bad arguments and bad results of the map', () => {
    const badVectors = [
      ...spoiledArrays(valid.start),
      new Float64Array(3),
      detach(valid.start.slice()),
      undefined,
    ];
    expectAllRefused(run, valid, {
      count: [...wrongCounts, 7],
      basisSize: [...wrongCounts, 3, n + 1],
      maxRestarts: wrongCounts.filter((count) => count !== 2 ** 27),
      tolerance: [undefined, '0', ...nonFinite],
      start: [...badVectors, new Float64Array(n)],
      map: [undefined, {}, ...badVectors.map((y) => () => y), (x) => detach(x), () => run(valid)],
    });
    expectWorking();
  });

  it('passes on what the map throws, and works afterwards', () => {
    let calls = 0;
    const map = (x) => (++calls > 3 ? expect.fail('from the map') : valid.map(x));
    expect(() => run({ ...valid, map })).toThrow('from the map');
    expectWorking();
  });

  it('survives maps that are degenerate, extreme or not linear', () => {
    const random = seededRandom(3);
    const maps = [
      (x) => x,
      (x) => x.map((_, k) => x[k + 1] ?? 0),
      (x) => x.map((_, k) => x[(k + 1) % n]),
      (x) => x.map(() => random.normal()),
      (x) => x.fill(1),
      ...[0, 1e-320, 1e-160, 1e160, 1e304].map((size) => (x) => valid.map(x).map((value) => value * size)),
    ];
    for (const map of maps)
      for (const size of [1, 1e-320, 1e308])
        for (const [count, basisSize] of [
          [1, 3],
          [2, 8],
          [n - 2, n],
        ]) {
          const start = valid.start.map(() => size * random.uniform());
          const outcome = outcomeOf(() => run({ ...valid, count, basisSize, start, map }), map);
          expect(isRefusal(outcome) || outcome.data.every(Number.isFinite)).toBe(true);
        }
    expectWorking();
  });
});
