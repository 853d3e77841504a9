// A Riccati equation in units in which its data and its solution are near 1. All factors are powers of two.
import { reciprocals, scale, scaleBy, scaleColumns } from '../../linalg/arithmetic.js';
import { dense, diagonalOf, hstack, transpose, vstack } from '../../linalg/dense.js';
import { columnNorms, maxAbs, normBound, powerOfTwo } from '../../linalg/norms.js';
import type { DenseMatrix } from '../../linalg/types.js';
import { pencilScaling, scalePencil, type Pencil } from '../../pencil/balance.js';

export interface RiccatiData extends Pencil {
  readonly B: DenseMatrix;
  readonly Q: DenseMatrix;
  readonly R: DenseMatrix;
  readonly S: DenseMatrix;
  readonly G?: DenseMatrix | undefined;
  readonly discrete: boolean;
}

export interface ScaledRiccati {
  readonly data: RiccatiData;
  /** The unit of time: the poles of the original are this many times larger. */
  readonly rate: number;
  restore(X: DenseMatrix, F: DenseMatrix): { X: DenseMatrix; F: DenseMatrix };
}

const rootOfDiagonal = (a: DenseMatrix) => diagonalOf(a).map((entry) => Math.sqrt(Math.abs(entry)));
const asColumn = (values: Float64Array) => dense(values.length, 1, values);

/**
 * Returns a function of how much larger than its first guess the solution has turned out. The guess takes it that the
 * `needed` input does the work.
 */
export function riccatiUnits(
  given: RiccatiData,
  needed: 'weakest' | 'strongest' = 'weakest',
): (size: number) => ScaledRiccati {
  const { discrete } = given;
  const { rows: evenRows, cols } = pencilScaling({
    A: given.A,
    E: given.E,
    B: given.G ? hstack(given.B, asColumn(rootOfDiagonal(given.G))) : given.B,
    C: vstack(transpose(asColumn(rootOfDiagonal(given.Q))), transpose(given.S)),
  });
  const mass = given.E ? powerOfTwo(normBound(scaleBy(evenRows, given.E, cols))) : 1;
  const rows = evenRows.map((factor) => factor / mass);
  const { A, E } = scalePencil(given, { rows, cols });
  const [B, Q, S] = [scaleBy(rows, given.B), scaleBy(cols, given.Q, cols), scaleBy(cols, given.S)];
  const G = given.G && scaleBy(rows, given.G, rows);

  const strengths = reciprocals(columnNorms(B).map(powerOfTwo));
  const efforts = scaleBy(strengths, given.R, strengths);
  const least = Math.min(maxAbs(efforts), ...diagonalOf(efforts).map(Math.abs).filter(Boolean));
  const effort = (needed === 'weakest' ? maxAbs(efforts) : least) || 1 / (G ? maxAbs(G) || 1 : 1);
  const rate = discrete ? 1 : powerOfTwo(normBound(A) || Math.sqrt(maxAbs(Q) / effort));
  const weight = Math.max(maxAbs(Q), rate * maxAbs(scaleColumns(S, strengths)));
  const price = effort * rate ** 2;
  const guess = price < weight ? weight : Math.sqrt(weight) * Math.sqrt(price) || price;

  return (size) => {
    const cost = 1 / powerOfTwo(guess * size);
    const [reach, cross, own] = [columnNorms(B), columnNorms(S), rootOfDiagonal(given.R)];
    const inputs = reach.map(
      (norm, k) => 1 / powerOfTwo(Math.max(norm / rate, cost * cross[k], Math.sqrt(cost) * own[k])),
    );
    const data = {
      A: scale(1 / rate, A),
      E,
      B: scale(1 / rate, scaleColumns(B, inputs)),
      Q: scale(cost, Q),
      R: scale(cost, scaleBy(inputs, given.R, inputs)),
      S: scale(cost, scaleColumns(S, inputs)),
      G: G && scale(1 / (cost * rate ** 2), G),
      discrete,
    };
    return {
      data,
      rate,
      restore: (X, F) => ({
        X: scale(1 / (rate * cost), scaleBy(rows, X, rows)),
        F: scaleBy(inputs, F, reciprocals(cols)),
      }),
    };
  };
}
