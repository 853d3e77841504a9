// Ways to spoil one argument. Each must be refused.
import type { Parameter } from '../../../src/reduction/families/parametric.js';

export const dataOf = (value) => value.data ?? value;
export const withData = (value, data) => (value.data ? { ...value, data } : data);

export function detach<Data extends Float64Array | Int32Array>(data: Data): Data {
  structuredClone(data.buffer, { transfer: [data.buffer] });
  return data;
}

const wrongTypes = [null, 'no', Symbol('no'), 1n, () => 0, {}, [], [[1]]];
const wrongSizes = [-1, 0.5, NaN, Infinity, 2 ** 27 + 1, 2 ** 31, 2 ** 32, 2 ** 53, '1', undefined];
export const nonFinite = [NaN, Infinity, -Infinity];

function spoiledEntries(value, entries: number[]) {
  const data = dataOf(value);
  const places = data.length ? [0, data.length - 1] : [];
  return places.flatMap((place) => entries.map((entry) => withData(value, data.with(place, entry))));
}

export function spoiledArrays(value, { finite = true, bounded = false } = {}): unknown[] {
  const data = dataOf(value);
  const isInteger = data instanceof Int32Array;
  const otherStorage = [
    [...data],
    Float32Array.from(data),
    (isInteger ? Float64Array : Int32Array).from(data),
    new DataView(data.buffer),
    Object.create(Object.getPrototypeOf(data)),
  ];
  const spoiled = [...wrongTypes, 1, true, ...otherStorage.map((other) => withData(value, other))];
  if (finite && !isInteger) spoiled.push(...spoiledEntries(value, nonFinite));
  if (bounded) spoiled.push(...spoiledEntries(value, [-(2 ** 31), -1, 2 ** 31 - 1]));
  if (!value.data) return spoiled;
  for (const key of ['rows', 'cols']) spoiled.push(...wrongSizes.map((size) => ({ ...value, [key]: size })));
  // These products wrap around to 0 in 32 bits.
  for (const size of [2 ** 16, 2 ** 27])
    spoiled.push({ ...value, rows: size, cols: size, data: new Float64Array(0) });
  spoiled.push(withData(value, new Float64Array(data.length + 1)));
  if (data.length) spoiled.push(withData(value, data.subarray(1)), withData(value, detach(data.slice())));
  return spoiled;
}

export function spoiledValues(parameter: Parameter, value): unknown[] {
  if (parameter.kind === 'option') return [...wrongTypes, 1, '', '?', '\0', 'é', value + value];
  if (parameter.kind === 'array') {
    const { modifiers } = parameter;
    return spoiledArrays(value, { finite: !modifiers.has('nonfinite'), bounded: modifiers.has('range') });
  }
  return [
    ...wrongTypes,
    ...{
      bool: [0, 1],
      int: [true, 0.5, 2 ** 31, -(2 ** 31), 2 ** 32, 2 ** 64, ...nonFinite],
      real: [true, ...nonFinite],
      complex: [1, { re: 1 }, ...nonFinite.map((im) => ({ re: 0, im }))],
    }[parameter.element],
  ];
}

/** Values of the right type that may be refused or served, but must do no harm. */
export function doubtfulValues(parameter: Parameter, value): unknown[] {
  if (parameter.kind === 'scalar' && parameter.element === 'int') return [-(2 ** 27), -1, 0, value + 1, 1000];
  if (parameter.kind !== 'array') return [undefined];
  const data = dataOf(value);
  if (!value.data) {
    const longer = new data.constructor(data.length + 1);
    return [undefined, data.subarray(1), longer, detach(data.slice()), ...spoiledEntries(value, nonFinite)];
  }
  const parts = value.kind === 'complex' ? 2 : 1;
  const { rows, cols } = value;
  const sized = [
    [0, 0],
    [0, cols],
    [rows, 0],
    [rows + 1, cols],
    [rows, cols + 1],
  ].map(([rows, cols]) => ({
    ...value,
    rows,
    cols,
    data: new Float64Array(parts * rows * cols).fill(1),
  }));
  return [undefined, ...sized, ...spoiledEntries(value, nonFinite)];
}
