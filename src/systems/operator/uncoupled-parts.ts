// Parts of a symmetric pencil that no entry joins, as in a modal form. Each has a unit that only B and C show.
import { range, sum } from '../../linalg/dense.js';
import { columnNorms } from '../../linalg/norms.js';
import type { DenseMatrix, SparseMatrix } from '../../linalg/types.js';

/** The connected components of the joint pattern of symmetric matrices. */
function uncoupledParts(matrices: readonly SparseMatrix[]): number[][] {
  const isPlaced = new Uint8Array(matrices[0].cols);
  const parts: number[][] = [];
  for (const first of range(0, isPlaced.length)) {
    if (isPlaced[first]) continue;
    const part = [first];
    isPlaced[first] = 1;
    for (const j of part)
      for (const { columnStarts, rowIndices } of matrices)
        for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++)
          if (!isPlaced[rowIndices[k]]) {
            isPlaced[rowIndices[k]] = 1;
            part.push(rowIndices[k]);
          }
    parts.push(part);
  }
  return parts;
}

/**
 * Units for the states in which each part has the same share of B as of C. They are even within a part, so that the
 * similarity changes neither matrix. `ports` are B' and C.
 */
export function unitsOfParts(matrices: readonly SparseMatrix[], ports: readonly DenseMatrix[]): Float64Array {
  const units = new Float64Array(matrices[0].cols).fill(1);
  const parts = uncoupledParts(matrices);
  if (parts.length < 2) return units;
  const sizes = ports.map(columnNorms);
  const logRatios = parts.map((part) => {
    const [driven, seen] = sizes.map((norms) => part.reduce((top, k) => Math.max(top, norms[k]), 0));
    return Math.log2(driven) - Math.log2(seen);
  });
  const known = logRatios.filter(Number.isFinite);
  const mean = sum(known) / known.length;
  parts.forEach((part, p) => {
    if (Number.isFinite(logRatios[p]))
      for (const k of part) units[k] = 2 ** Math.round((logRatios[p] - mean) / 2);
  });
  return units;
}
