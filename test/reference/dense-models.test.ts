import { expect, test } from 'vitest';
import { frequencyResponse, load, planReduction, poles, readVariables, reduce } from '../../src/index.js';
import { complexSubtract } from '../../src/linalg/complex-matrix.js';
import { spectralNorm } from '../../src/linalg/svd.js';
import { expectClose } from '../support/oracle.js';
import { sweepFrequencies } from '../support/sweep.js';
import { referencePath } from './support.js';

function errorOn(system, model, frequencies) {
  const [a, b] = [system, model].map((each) => frequencyResponse(each, frequencies).response);
  return Math.max(...a.map((value, k) => spectralNorm(complexSubtract(value, b[k]))));
}

test.each(['build', 'CDplayer', 'iss', 'beam'])(
  '%s has its published Hankel singular values',
  async (name) => {
    const file = referencePath('data', `${name}.mat`);
    const [system, variables] = [await load(file), await readVariables(file)];
    const result = reduce(system, { order: 20 });
    expectClose(result.hankelSingularValues, variables.get('hsv').data, 1e-9);
    expect(result.warnings).toEqual([]);
    expect(result.measuredError).toBeLessThanOrEqual(result.errorBound);
    expect(errorOn(system, result.model, variables.get('w').data)).toBeLessThanOrEqual(
      result.measuredError * 1.0001,
    );
  },
);

test.each([
  { name: 'MRdemo2M', tolerance: 1e-5, band: [1e-3, 1e3] },
  { name: 'peec', tolerance: 1e-4, band: [1e-8, 1e5] },
  { name: 'MNA_1', tolerance: 0.1, band: [1e2, 1e16], set: { C: "B'" } },
  { name: 'iss12a', tolerance: 1e-3, band: [1e-2, 1e3] },
])(
  '$name meets its tolerance, also at the tips of its resonances',
  async ({ name, tolerance, band, set }) => {
    const system = await load(referencePath('data', `${name}.mat`), { set });
    const result = planReduction(system).reduce({ tolerance });
    expect(result).toMatchObject({ warnings: [], stable: true });
    expect(result.order).toBeLessThan(0.6 * system.states);
    const tips = poles(system.states > 1000 ? result.model : system).finite.map(({ im }) => im);
    const frequencies = [...sweepFrequencies(system, 60, ...band), ...tips.filter((w) => w > 0)];
    expect(errorOn(system, result.model, frequencies)).toBeLessThanOrEqual(tolerance);
  },
  // MNA_1 takes about a minute on a quiet core.
  600_000,
);
