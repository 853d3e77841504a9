import { describe, expect, it } from 'vitest';
import { detectStructure, poles, sparse, summarize } from '../../../src/index.js';
import { multiply, reciprocals, scaleBy } from '../../../src/linalg/arithmetic.js';
import { complex } from '../../../src/linalg/complex.js';
import { identity, transpose } from '../../../src/linalg/dense.js';
import { disposing } from '../../../src/linalg/sparse-combination.js';
import { banded } from '../../../src/models/stencils.js';
import { spectralProjectors } from '../../../src/reduction/index.js';
import { finiteInfiniteParts } from '../../../src/systems/minimal/finite-infinite.js';
import { splitFor } from '../../../src/systems/operator/operator.js';
import { pencilOperator } from '../../../src/systems/operator/pencil.js';
import { toDenseSystem } from '../../../src/systems/state-space/system.js';
import { expectClose, expectError, rowsOf, transferAt } from '../../support/oracle.js';
import { shuffled, sparseClasses } from '../../support/sparse-classes.js';
import { knownSystem } from '../../support/systems.js';
import * as models from '../../../src/models/index.js';

const improperStokes = models.stokesIndex2({
  E11: [
    [2, 1, 0],
    [0, 3, 1],
    [1, 0, 4],
  ],
  A11: [
    [-3, 1, 0],
    [2, -5, 1],
    [0, 1, -2],
  ],
  A12: [1, -1, 2],
  A21: [2, 1, 1],
  B1: [1, 0, 1],
  B2: [[1]],
  C1: [1, 1, 0],
  C2: [[2]],
});
const classes = [
  ...sparseClasses,
  { name: 'improper Stokes', system: improperStokes, kind: 'stokes-index-2', index: 2 },
];

describe.each(classes)('the operator of $name', ({ system: ordered, kind, index }) => {
  const system = shuffled(ordered);

  it('is detected in any order', () => {
    const finiteStates = poles(ordered).finite.length;
    for (const copy of [ordered, system])
      expect(detectStructure(copy)).toMatchObject({ kind, index, finiteStates });
    expect(detectStructure(shuffled(ordered, 2, 20))).toMatchObject({ index, finiteStates });
    expect(summarize(system).structure).toBe(kind);
  });

  it('agrees with the dense splitting', () => {
    const dense = toDenseSystem(system, 'The test');
    const { left, right } = spectralProjectors(dense);
    const { polynomial } = finiteInfiniteParts(dense, {});
    disposing(pencilOperator(system), ({ scaling: { rows, cols }, size, ...operator }) => {
      const I = identity(size);
      expectClose(scaleBy(cols, operator.projectStates(I), reciprocals(cols)), right, 1e-9);
      expectClose(scaleBy(reciprocals(rows), operator.projectEquations(I), rows), left, 1e-9);
      expectClose(operator.projectStates(I, true), transpose(operator.projectEquations(I)), 1e-11);
      expect(operator.polynomialPart).toHaveLength(polynomial.length);
      operator.polynomialPart.forEach((M, k) =>
        M.data.forEach((value, i) => expect(value).toBeCloseTo(polynomial[k].data[i], 9)),
      );
    });
  });

  it('gives the transfer function from its parts', () =>
    disposing(pencilOperator(shuffled(ordered, 3, 20)), ({ B, C, factor, polynomialPart }) => {
      const s = complex(0, 1.7);
      const proper = rowsOf(multiply(C, factor(s).solve(splitFor(s, B))));
      const [M0, M1] = polynomialPart.map(rowsOf);
      const value = M0.map((row, i) =>
        row.map((m, j) => complex(m + proper[i][j], s.im * (M1?.[i][j] ?? 0) + proper[i][j + B.cols])),
      );
      expectClose(value, transferAt(ordered, s), 1e-9);
    }));
});

it('splits a small pencil whose pattern shows nothing', () => {
  const { system } = knownSystem({ infiniteBlocks: [1, 3] });
  const { polynomial } = finiteInfiniteParts(system, {});
  disposing(pencilOperator(system), ({ index, finiteStates, polynomialPart }) => {
    expect([index(), finiteStates, polynomialPart.length]).toEqual([3, 6, 3]);
    polynomial.forEach((M, k) => expectClose(polynomialPart[k], M, 1e-9));
  });
});

describe('the block constructors', () => {
  const ports = { B1: [1, 0], C1: [0, 1] };
  const A11 = [
    [-1, 0],
    [1, -2],
  ];

  it('name a block of the wrong size and an unknown one', () => {
    expectError(() => models.stokesIndex2({ A11, A12: [1, 2, 3], ...ports }), 'SIZE_MISMATCH', /A12/);
    expectError(
      () => models.stokesIndex2({ A11, A12: [1, 2], ...ports, B2: [[1, 1]] }),
      'SIZE_MISMATCH',
      /B2/,
    );
    expectError(
      () => models.stokesIndex2({ A11, A12: [1, 2], ...ports, A22: [[1]] }),
      'INVALID_ARGUMENT',
      /A22/,
    );
  });

  it('check their rank conditions', () => {
    const blocks = { A11, A12: [1, 1], A21: [1, 0], A22: [[0]], ...ports };
    expectError(() => models.semiExplicitIndex1(blocks), 'SINGULAR_MATRIX', /A22/);
    expectError(() => models.mnaCircuit({ AR: [1], R: [0], AI: [1] }), 'SINGULAR_MATRIX', /resistance/);
    expectError(() => models.mnaCircuit({ AR: [1], R: [1], AV: [[1, 1]] }), 'SINGULAR_PENCIL');
  });

  it.each([5, 40])('say that a pressure is fixed only up to a constant (%i cells)', (cells) => {
    const n = cells * cells * 2;
    const gradient = { rows: n, cols: n / 2, rowIndices: [], columnIndices: [], values: [] };
    for (let k = 0; k < n; k++) {
      gradient.rowIndices.push(k, k);
      gradient.columnIndices.push(k >> 1, ((k >> 1) + 1 + (k % 2)) % (n / 2));
      gradient.values.push(1, -1);
    }
    const ones = Array(n).fill(1);
    const blocks = { A11: banded(n, [0, -1]), A12: sparse(gradient), B1: ones, C1: ones };
    expectError(() => models.stokesIndex2(blocks), 'SINGULAR_PENCIL', /fixed only up to a common constant/);
  });

  it('build the impedance of a parallel circuit', () => {
    const circuit = models.mnaCircuit({ AC: [1], C: [2], AR: [1], R: [4], AL: [1], L: [0.5], AI: [-1] });
    expectClose(transferAt(circuit, complex(3)), [[1 / (2 * 3 + 1 / 4 + 1 / (0.5 * 3))]], 1e-14);
  });

  it('build the response of a piezoelectric mass and of two tied masses', () => {
    const blocks = { M11: [[2]], D11: [[3]], K11: [[5]], K12: [[1]], K22: [[-4]], B1: [[1]], C1: [[1]] };
    expectClose(transferAt(models.secondOrderIndex1(blocks), complex(2)), [[1 / (8 + 6 + 5.25)]], 1e-14);
    const I = [
      [1, 0],
      [0, 1],
    ];
    const tied = models.constrainedMechanical({
      M: I,
      D: I,
      K: I,
      G: [1, -1],
      B: [1, 0],
      C: [0, 1],
      Cv: [1, 0],
    });
    expectClose(transferAt(tied, complex(2)), [[3 / 14]], 1e-14);
  });
});
