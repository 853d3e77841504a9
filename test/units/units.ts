// A change of units, and the way there and back. No factor is a power of two, so every entry is rounded anew.
//
// A model G becomes gain * diag(outputs) G(s / time) diag(inputs), with other states and equations in another order.
import { dss, secondOrder, structured, tf, zpk } from '../../src/index.js';
import { seededRandom } from '../../src/linalg/random.js';
import { toSparse } from '../../src/linalg/sparse.js';

export const ordinaryChanges = ['time', 'gain', 'ports', 'states', 'order'] as const;
export type Change = (typeof ordinaryChanges)[number];

/** The factors of one side of a matrix; entry k of the result comes from entry `from[k]`. */
export interface Axis {
  readonly factors: readonly number[];
  readonly from: readonly number[];
}

const count = (n: number) => Array.from({ length: n }, (_, k) => k);

/** A side that stays as it is. */
export const fixed = (n: number): Axis => ({ factors: Array(n).fill(1), from: count(n) });

/** The same order, with the reciprocal factors. */
export const dual = ({ factors, from }: Axis): Axis => ({ factors: factors.map((f) => 1 / f), from });

/** Several sides, one after the other. */
export const joined = (...axes: Axis[]): Axis =>
  axes.reduce((a, b) => ({
    factors: [...a.factors, ...b.factors],
    from: [...a.from, ...b.from.map((k) => k + a.from.length)],
  }));

/** The side that takes a changed matrix back. */
export function undone({ factors, from }: Axis): Axis {
  const back = count(from.length).map((k) => from.indexOf(k));
  return { factors: back.map((k) => 1 / factors[k]), from: back };
}

/** factor * diag(rows) M diag(cols), reordered; a side that is left out stays. M is dense, complex or sparse. */
export function changed(M, rows: Axis = fixed(M.rows), cols: Axis = fixed(M.cols), factor = 1) {
  if (M.kind === 'sparse') {
    const data = new Float64Array(M.rows * M.cols);
    for (let j = 0; j < M.cols; j++)
      for (let k = M.columnStarts[j]; k < M.columnStarts[j + 1]; k++)
        data[M.rowIndices[k] + j * M.rows] = M.values[k];
    return toSparse(changed({ kind: 'dense', rows: M.rows, cols: M.cols, data }, rows, cols, factor));
  }
  const parts = M.kind === 'complex' ? 2 : 1;
  const data = M.data.map((_, k) => {
    const entry = Math.floor(k / parts);
    const [i, j] = [entry % M.rows, Math.floor(entry / M.rows)];
    const given = M.data[(rows.from[i] + cols.from[j] * M.rows) * parts + (k % parts)];
    return given * (rows.factors[i] * factor * cols.factors[j]);
  });
  return { kind: M.kind, rows: M.rows, cols: M.cols, data };
}

/** The inverse of `changed`. */
export const restored = (M, rows: Axis = fixed(M.rows), cols: Axis = fixed(M.cols), factor = 1) =>
  changed(M, undone(rows), undone(cols), 1 / factor);

/** Doubles cannot hold the problem in these units, so there is no question to ask. */
export class NotPosed extends Error {}

/** `value`, which stands for `given` in other units. */
export function held(given: number, value: number): number {
  if (given !== 0 && !(Math.abs(value) > 1e-306 && Math.abs(value) < Infinity)) throw new NotPosed();
  return value;
}

/** As `changed`, for an input. */
export function posed(M, rows: Axis, cols: Axis, factor = 1) {
  const [before, after] = [changed(M, rows, cols), changed(M, rows, cols, factor)];
  (before.values ?? before.data).forEach((value, k) => held(value, (after.values ?? after.data)[k] ?? 0));
  return after;
}

/** Each port, state and equation changes by up to this many decades, either way. */
const DECADES = 6;

export class Units {
  /** Poles and frequencies are multiplied by this, and times divided. */
  readonly time: number;
  readonly gain: number;

  /** `given` sets the factor of time or gain instead of drawing it. */
  constructor(
    private readonly seed: number,
    readonly changes: readonly Change[],
    given: { time?: number; gain?: number } = {},
  ) {
    this.time = given.time ?? this.factor('time', 'time', 9);
    this.gain = given.gain ?? this.factor('gain', 'gain', 12);
  }

  private random(name: string) {
    return seededRandom([...name].reduce((hash, c) => Math.imul(hash, 31) + c.charCodeAt(0), this.seed));
  }

  /** One more factor of that kind of change: the same for the same name, and 1 if the kind is not in force. */
  factor(change: Change, name: string, decades = DECADES): number {
    return this.changes.includes(change) ? 10 ** (decades * (2 * this.random(name).uniform() - 1)) : 1;
  }

  /** A side of n entries, scaled under `change` and, if `reordered`, shuffled under 'order'. The same for the same name. */
  axis(change: Change, name: string, n: number, reordered = true): Axis {
    const random = this.random(`order of ${name}`);
    const keys = count(n).map((k) => (reordered && this.changes.includes('order') ? random.uniform() : k));
    return {
      factors: count(n).map((k) => this.factor(change, `${k} of ${name}`)),
      from: count(n).sort((i, j) => keys[i] - keys[j]),
    };
  }

  inputs = (m: number) => this.axis('ports', 'inputs', m);
  outputs = (p: number) => this.axis('ports', 'outputs', p);
  /** The same units, but each output changes as its input does. */
  withPairedPorts(): Units {
    const paired = new Units(this.seed, this.changes, this);
    paired.outputs = paired.inputs;
    return paired;
  }
  /** The columns of A, E and C. */
  states = (n: number) => this.axis('states', 'states', n);
  /** The rows of A, E and B. Without an E they are `dual(states(n))`. */
  equations = (n: number) => this.axis('states', 'equations', n);

  /** Whether the gain goes into B, into C, or half into each. */
  get gains(): { B: number; C: number } {
    const B = this.gain ** (Math.floor(3 * this.random('share').uniform()) / 2);
    return { B, C: this.gain / B };
  }

  /** The labels of a model in these units. */
  labels = ({ sampleTime }) => ({ sampleTime: sampleTime > 0 ? sampleTime / this.time : sampleTime });

  /** What multiplies s: `time` for a continuous model, and 1 for a discrete one, of which only the step changes. */
  rate = ({ sampleTime }) => (sampleTime === 0 ? this.time : 1);

  /**
   * A model in these units. `inputs` and `outputs` replace the sides of the ports.
   * In state space, A and B are multiplied by the rate; in second order, D by the rate, and K and B by its square.
   */
  system(G, { inputs = this.inputs(G.inputs), outputs = this.outputs(G.outputs) } = {}) {
    const [rate, labels, gains] = [this.rate(G), this.labels(G), this.gains];
    const feedthrough = (D) => posed(D, outputs, inputs, this.gain);
    const grid = (entry) =>
      outputs.from.map((i, row) =>
        inputs.from.map((j, col) => entry(i, j, this.gain * outputs.factors[row] * inputs.factors[col])),
      );
    if (G.kind === 'tf') {
      const scaled = (p, degree, factor) =>
        p.map((c, k) => held(c, c * factor * rate ** (degree - p.length + 1 + k)));
      return tf({
        num: grid((i, j, factor) => scaled(G.num[i][j], G.den[i][j].length - 1, factor)),
        den: grid((i, j) => scaled(G.den[i][j], G.den[i][j].length - 1, 1)),
        ...labels,
      });
    }
    if (G.kind === 'zpk') {
      const scaled = (roots) => roots.map(({ re, im }) => ({ re: re * rate, im: im * rate }));
      return zpk({
        zeros: grid((i, j) => scaled(G.zeros[i][j])),
        poles: grid((i, j) => scaled(G.poles[i][j])),
        gain: grid((i, j, f) =>
          held(G.gain[i][j], G.gain[i][j] * f * rate ** (G.poles[i][j].length - G.zeros[i][j].length)),
        ),
        ...labels,
      });
    }
    if (G.kind === 'second-order') {
      // The same factors on both sides keep a symmetric model symmetric.
      const q = this.states(G.coordinates);
      return secondOrder({
        M: posed(G.M, q, q),
        D: posed(G.D, q, q, rate),
        K: posed(G.K, q, q, rate ** 2),
        B: posed(G.B, q, inputs, gains.B * rate ** 2),
        C: posed(G.C, outputs, q, gains.C),
        Cv: posed(G.Cv, outputs, q, gains.C / rate),
        Du: feedthrough(G.Du),
        ...labels,
      });
    }
    if (G.kind === 'structured') {
      const q = this.states(G.coordinates);
      // Each term is the function of s / rate that it was of s.
      const terms = (list, rows: Axis, cols: Axis, factor: number) =>
        list.map(({ matrix, power = 0, delay }) => ({
          matrix: posed(matrix, rows, cols, factor * rate ** -power),
          power,
          delay: delay && delay / rate,
        }));
      return structured({
        K: terms(G.K, q, q, 1),
        B: terms(G.B, q, inputs, gains.B),
        C: terms(G.C, outputs, q, gains.C),
        D: feedthrough(G.D),
      });
    }
    const cols = this.states(G.states);
    const rows = G.E ? this.equations(G.states) : dual(cols);
    return dss({
      A: posed(G.A, rows, cols, rate),
      E: G.E && posed(G.E, rows, cols),
      B: posed(G.B, rows, inputs, gains.B * rate),
      C: posed(G.C, outputs, cols, gains.C),
      D: feedthrough(G.D),
      ...labels,
    });
  }

  /** A value of the changed transfer matrix, real or complex, in the first units. */
  responseBack = (M, factor = 1) =>
    restored(M, this.outputs(M.rows), this.inputs(M.cols), this.gain * factor);
}
