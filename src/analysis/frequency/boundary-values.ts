// Many values of a dense system with E = I on the stability boundary, by the quickest way that is accurate enough.
import { complex } from '../../linalg/complex.js';
import { accumulate, fromParts } from '../../linalg/complex-matrix.js';
import { range } from '../../linalg/dense.js';
import { maxAbs } from '../../linalg/norms.js';
import { once } from '../../linalg/once.js';
import type { Complex, ComplexMatrix } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { MODAL_SWEEP_STATES } from '../../systems/limits.js';
import type { Realization } from '../../systems/state-space/system.js';
import { boundaryPoint, logSpaced, poleBand } from './grid.js';
import { hessenbergSolver, type HessenbergSolver } from './hessenberg-solver.js';
import { modalResponse, type ModalResponse } from './modal-response.js';

export interface BoundaryValues {
  poles(): Complex[];
  /** NaN at a pole. */
  at(frequencies: readonly number[]): ComplexMatrix[];
  /** Set if the values come from it. */
  readonly modal: ModalResponse | undefined;
}

const POINTS_PER_BATCH = 256;

/** The modal form serves if its rounding stays below `accuracy` times the gain that a short sweep finds. */
export function boundaryValues(system: Realization, discrete: boolean, accuracy: number): BoundaryValues {
  const pointsOf = (frequencies: readonly number[]) => frequencies.map((w) => boundaryPoint(w, discrete));
  const found = system.A.rows >= MODAL_SWEEP_STATES ? modalResponse(system, discrete) : undefined;
  function isAccurate({ poles, sizes, noise, at }: ModalResponse): boolean {
    if (!(noise < Infinity)) return false;
    const strongest = range(0, poles.length).sort(
      (i, j) => sizes[j] / Math.abs(poles[j].re) - sizes[i] / Math.abs(poles[i].re),
    );
    const tips = discrete ? [] : strongest.slice(0, 10).map((k) => Math.abs(poles[k].im));
    const trial = at(pointsOf([...logSpaced(poleBand(poles, discrete, 2), 40), ...tips]));
    return noise <= accuracy * Math.max(...trial.map(maxAbs));
  }
  const modal = found && isAccurate(found) ? found : undefined;
  const strictlyProper = modal?.at ?? (hessenbergSolver(system, 1) as HessenbergSolver).unrefined;
  const feedthrough = fromParts(system.D);
  return {
    modal,
    poles: once(() => found?.poles ?? eigenvalues(system)),
    at: (frequencies) =>
      range(0, Math.ceil(frequencies.length / POINTS_PER_BATCH))
        .flatMap((k) =>
          strictlyProper(pointsOf(frequencies.slice(k * POINTS_PER_BATCH, (k + 1) * POINTS_PER_BATCH))),
        )
        .map((value) => accumulate(value, complex(1), feedthrough)),
  };
}
