// Models as a user types them: how the library gets each, and its transfer function without any rounding.
import { dss, feedback, product, secondOrder, sum, tf, zpk } from '../../src/index.js';
import * as matlab from '../../src/matlab/index.js';
import { exact, fractionsOf, plus, times, withRoots } from './truth/exact.js';
import { fractionTruth } from './truth/truth.js';

const each = (rows, map) => rows.map((row, i) => row.map((x, j) => map(x, i, j)));
const fraction = (num, den) => [[{ num, den }]];

function connection(own, named, rule) {
  return {
    make: ({ parts, isMatlab }, sampleTime) =>
      (isMatlab ? named : own)(...parts.map((part) => forms[part.form].make(part, sampleTime))),
    exact: ({ parts }, read) =>
      parts.map((part) => forms[part.form].exact(part, read)).reduce(([[a]], [[b]]) => rule(a, b)),
  };
}

/** `read` is applied to every number. */
const forms = {
  tf: {
    make: ({ num, den }, sampleTime) => tf({ num, den, sampleTime }),
    exact: ({ num, den }, read) => fraction(exact(num.map(read)), exact(den.map(read))),
  },
  'tf matrix': {
    make: ({ num, den }, sampleTime) => tf({ num, den, sampleTime }),
    exact({ num, den }, read) {
      const dens = new Map(den.flat().map((p) => [p, exact(p.map(read))]));
      return each(num, (p, i, j) => ({ num: exact(p.map(read)), den: dens.get(den[i][j]) }));
    },
  },
  zpk: {
    make: ({ zeros, poles, gain }, sampleTime) => zpk({ zeros, poles, gain, sampleTime }),
    exact({ zeros, poles, gain }, read) {
      const [num, den] = [zeros, poles].map((roots) =>
        withRoots(roots.map(({ re, im }) => ({ re: read(re), im: read(im) }))),
      );
      return fraction(times(exact([gain]), num), den);
    },
  },
  ss: {
    make: ({ A, E, B, C, D }, sampleTime) => dss({ A, E, B, C, D, sampleTime }),
    exact({ A, E = each(A, (_, i, j) => Number(i === j)), B, C, D }, read) {
      const K = [each(A, (x) => -read(x)), each(E, read)];
      return fractionsOf(K, each(B, read), [each(C, read)], each(D, read));
    },
  },
  'second order': {
    make: ({ M, D, K, B, C, Cv }) => secondOrder({ M, D, K, B, C, Cv }),
    exact({ M, D, K, B, C, Cv }, read) {
      const [terms, outputs] = [
        [K, D, M],
        [C, Cv],
      ].map((list) => list.map((matrix) => each(matrix, read)));
      return fractionsOf(
        terms,
        each(B, read),
        outputs,
        C.map(() => B[0].map(() => 0)),
      );
    },
  },
  product: connection(product, matlab.mtimes, (a, b) => fraction(times(a.num, b.num), times(a.den, b.den))),
  sum: connection(sum, matlab.plus, (a, b) =>
    fraction(plus(times(a.num, b.den), times(b.num, a.den)), times(a.den, b.den)),
  ),
  feedback: connection(feedback, matlab.feedback, (a, b) =>
    fraction(times(a.num, b.den), plus(times(a.den, b.den), times(a.num, b.num))),
  ),
};

const formOf = ({ form, parts, isMatlab }) =>
  parts ? `${isMatlab ? 'MATLAB ' : ''}${form}(${[...new Set(parts.map(formOf))]})` : form;

/** Single rounding errors take too few values, and those of two terms that cancel would often be equal. */
export const NUDGE = 256;

/**
 * A case of the run. Its `twin` has every number but 0, 1 and -1 moved by `NUDGE` rounding errors, and so shows what the data
 * determine. The `facts` may count the `integrators`, and give the minimal `order`.
 */
export function typedCase(about: string, model, random, { sampleTime = 0, integrators = 0, ...facts } = {}) {
  const { make, exact: fractions } = forms[model.form];
  const nudge = (x: number) => (Math.abs(x) === 1 ? x : x * (1 + NUDGE * random.normal() * Number.EPSILON));
  const truthWith = (read) => ({
    ...fractionTruth(fractions(model, read), sampleTime !== 0, integrators),
    ...facts,
  });
  return {
    about: `${about}, ${formOf(model)}`,
    model,
    make: () => make(model, sampleTime),
    truth: truthWith((x) => x),
    twin: () => truthWith(nudge),
  };
}
