import { DsysError, type Warning } from '../../../lib/errors.js';
import { zgemm } from '../../../lib/generated/blas.js';
import { zgeev, zgesvd } from '../../../lib/generated/lapack.js';
import { checkChoice } from '../../arguments/checks.js';
import { scaleBy, scaleColumns } from '../../linalg/arithmetic.js';
import {
  applyToComplex,
  complexAt,
  complexColumnRange,
  complexTranspose,
  fromParts,
} from '../../linalg/complex-matrix.js';
import { complex, distance, divide, modulus, times } from '../../linalg/complex.js';
import { range, sum } from '../../linalg/dense.js';
import { readVector } from '../../linalg/input.js';
import { complexLu } from '../../linalg/lu.js';
import { frobeniusNorm, requireSquarable } from '../../linalg/norms.js';
import type { RankDecision } from '../../linalg/rank.js';
import type { Complex, ComplexMatrix } from '../../linalg/types.js';
import type { System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import type { AnalysisOptions } from '../options.js';
import { decompose, splitEvidence } from './decomposition.js';

export interface DominanceOptions extends AnalysisOptions {
  /** Factors for the inputs and the outputs. */
  readonly inputScaling?: ArrayLike<number> | undefined;
  readonly outputScaling?: ArrayLike<number> | undefined;
  /** Whether Litz's index takes the sum (the default) or the largest of the residue's entries. */
  readonly combine?: 'sum' | 'max' | undefined;
}

/** The measures of a pole that is not stable are Infinity. */
export interface Mode {
  readonly pole: Complex;
  /** Litz's index: the size of the mode's share of the DC gain. */
  readonly litz: number;
  /** Skelton's modal cost: the modulus of the mode's share of the squared H2 norm. */
  readonly modalCost: number;
  /** The Hankel norm of this one complex mode. */
  readonly hankelNorm: number;
}

export interface ModalDominance {
  /** By real part, then by imaginary part. */
  readonly modes: Mode[];
  readonly rankDecision: RankDecision | null;
  readonly warnings: Warning[];
}

function readScaling(
  name: string,
  given: ArrayLike<number> | undefined,
  count: number,
): Float64Array | undefined {
  const factors = given && readVector(name, given);
  if (factors && factors.length !== count)
    throw new DsysError('SIZE_MISMATCH', `${name} has ${factors.length} entries, but needs ${count}.`);
  return factors;
}

const moduliOf = (x: ComplexMatrix): number[] => range(0, x.rows).map((i) => modulus(complexAt(x, i, 0)));

function overlapWarnings(poles: readonly Complex[], vectors: ComplexMatrix): Warning[] {
  const { s } = zgesvd({ a: vectors });
  const repeats = poles.some(
    (pole, k) => k > 0 && poles.slice(0, k).some((other) => distance(pole, other) <= 1e-8 * modulus(pole)),
  );
  if (!repeats && !(s[0] > 1e8 * s[s.length - 1])) return [];
  const message =
    'Some poles are repeated or nearly so, and the measures of single modes then depend on the basis. Go by the blocks of blockDiagonalize.';
  return [{ code: 'ILL_CONDITIONED', message }];
}

/**
 * Three measures of how much each finite pole matters (Varga, "Enhanced modal approach for model reduction").
 *
 * Method: the residues from the eigenvectors of the stable part. Cost: O(n^3).
 * @throws SINGULAR_PENCIL, TOO_LARGE; ILL_CONDITIONED if the eigenvectors are dependent; OVERFLOW if a modal cost is
 *   beyond double precision.
 */
export function modalDominance(system: System, options: DominanceOptions = {}): ModalDominance {
  const dense = denseArgument('modalDominance', system, options, [
    'onProgress',
    'inputScaling',
    'outputScaling',
    'combine',
  ]);
  checkChoice('combine', options.combine, ['sum', 'max']);
  const inputs = readScaling('inputScaling', options.inputScaling, dense.inputs);
  const outputs = readScaling('outputScaling', options.outputScaling, dense.outputs);
  const parts = decompose(dense, { ...options, given: system });
  const { stable, unstablePoles, discrete } = parts;
  const { w, vr } = zgeev({ a: fromParts(stable.A), jobvr: 'V' });
  const basis = complexLu(vr);
  if (!basis)
    throw new DsysError(
      'ILL_CONDITIONED',
      'A repeated pole lacks eigenvectors, so its modes have no measures. Use blockDiagonalize.',
    );

  const poles = range(0, w.rows).map((k) => complexAt(w, k, 0));
  const driven = complexTranspose(basis.solve(fromParts(scaleColumns(stable.B, inputs))));
  const observed = applyToComplex(scaleBy(outputs, stable.C), vr);
  const h2Norms = poles.map((pole, k) => {
    const [b, c] = [driven, observed].map((a) => frobeniusNorm(complexColumnRange(a, k, k + 1)));
    return (b * c) / Math.sqrt(discrete ? 1 - modulus(pole) ** 2 : -2 * pole.re);
  });
  requireSquarable('The modal costs', Math.max(0, ...h2Norms));
  const [drive, view] = [driven, observed].map((a) => zgemm({ a, b: a, transa: 'C', alpha: complex(1) }).c);
  const size = (values: number[]) => (options.combine === 'max' ? Math.max(0, ...values) : sum(values));

  const modes = poles.map((pole, i) => {
    const [b, c] = [driven, observed].map((a) => complexColumnRange(a, i, i + 1));
    /** The Gramian's entry (i, j) is B_i B_j* over this. */
    const decay = ({ re, im }: Complex) => {
      const product = times(pole, complex(re, -im));
      return discrete ? complex(1 - product.re, -product.im) : complex(-pole.re - re, im - pole.im);
    };
    const shares = poles.map((other, j) =>
      divide(times(complexAt(drive, j, i), complexAt(view, j, i)), decay(other)),
    );
    return {
      pole: Math.abs(pole.im) < 1e-14 * Math.abs(pole.re) ? complex(pole.re) : pole,
      litz: (size(moduliOf(b)) * size(moduliOf(c))) / distance(pole, complex(discrete ? 1 : 0)),
      modalCost: Math.hypot(sum(shares.map(({ re }) => re)), sum(shares.map(({ im }) => im))),
      hankelNorm: (frobeniusNorm(b) * frobeniusNorm(c)) / decay(pole).re,
    };
  });
  const unbounded = unstablePoles.map((pole) => ({
    pole,
    litz: Infinity,
    modalCost: Infinity,
    hankelNorm: Infinity,
  }));
  const level = ({ pole }: Mode) => Number(pole.re.toPrecision(10));
  return {
    modes: [...modes, ...unbounded].sort((a, b) => level(a) - level(b) || a.pole.im - b.pole.im),
    ...splitEvidence(parts, overlapWarnings(poles, vr)),
  };
}
