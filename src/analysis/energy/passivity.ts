// Passivity and contractivity, and the transform between them.
import { DsysError, unless, type Warning } from '../../../lib/errors.js';
import { checkPositive } from '../../arguments/checks.js';
import { addIdentity, addProduct, multiply, negate, scale } from '../../linalg/arithmetic.js';
import { complex, modulus } from '../../linalg/complex.js';
import { complexAt } from '../../linalg/complex-matrix.js';
import { hstack, identity, vstack, zeros } from '../../linalg/dense.js';
import { lu } from '../../linalg/lu.js';
import { oneNorm, powerOfTwo } from '../../linalg/norms.js';
import { requireRegular } from '../../pencil/regularity.js';
import { toStateSpace, type System } from '../../systems/any-system.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { isDiscrete, makeSystem, toDenseSystem, type DenseSystem } from '../../systems/state-space/system.js';
import { withEvenPorts } from '../../systems/transform/even-ports.js';
import { scalePorts, systemPencil } from '../../systems/transform/normalized.js';
import { realizationEvaluator } from '../frequency/evaluator.js';
import { middleRate } from '../frequency/pole-estimates.js';
import type { AnalysisOptions } from '../options.js';
import { decompose } from '../structure/decomposition.js';
import { isHidden, linfNorm } from './norms.js';

export interface DissipativityOptions extends AnalysisOptions {
  /** By how much a gain may exceed 1. 1e-8 by default. */
  readonly tolerance?: number | undefined;
}

export interface Dissipativity {
  readonly holds: boolean;
  /** Why not, in words, or `null`. */
  readonly reason: string | null;
  /** In rad/s: where the test fails most, if it fails at a frequency. */
  readonly frequency: number | null;
  readonly warnings: Warning[];
}

const failure = (
  reason: string,
  frequency: number | null = null,
  warnings: Warning[] = [],
): Dissipativity => ({
  holds: false,
  reason,
  frequency,
  warnings,
});

/**
 * (I - G) (I + G)^-1, which is its own inverse, and is contractive exactly if G is passive.
 *
 * Where I + D is well conditioned the order stays; otherwise the inputs become algebraic states. Cost: O(n^3).
 * @throws SIZE_MISMATCH unless the system is square; SINGULAR_PENCIL if I + G is singular.
 */
export function moebiusTransform(system: System): DenseSystem {
  const given = toDenseSystem(toStateSpace(system), 'moebiusTransform');
  const { A, E, B, C, D, inputs: m, outputs } = given;
  if (m !== outputs)
    throw new DsysError(
      'SIZE_MISMATCH',
      `The system must be square, but has ${outputs} outputs and ${m} inputs.`,
    );
  const inverse = lu(addIdentity(D, 1))?.inverse();
  const result =
    inverse && oneNorm(inverse) * (1 + oneNorm(D)) < 1e3
      ? {
          A: addProduct(A, -1, B, multiply(inverse, C)),
          E,
          B: scale(-Math.SQRT2, multiply(B, inverse)),
          C: scale(Math.SQRT2, multiply(inverse, C)),
          D: addIdentity(scale(2, inverse), -1),
        }
      : {
          ...systemPencil({ ...given, D: addIdentity(D, 1) }),
          B: vstack(zeros(A.rows, m), negate(identity(m))),
          C: hstack(zeros(m, A.rows), scale(2, identity(m))),
          D: negate(identity(m)),
        };
  if (result.E) requireRegular(result.A, result.E);
  return makeSystem(result, given);
}

/** `explain` words a peak gain above 1. */
function testContraction(
  system: DenseSystem,
  { tolerance = 1e-8, ...options }: DissipativityOptions,
  words: { unstable: string; explain(gain: number): string },
): Dissipativity {
  checkPositive('tolerance', tolerance);
  const parts = decompose(system, options);
  if (!isHidden(parts.unstable, parts) || parts.polynomial.length > 1) return failure(words.unstable);
  const { norm, frequency, warnings } = linfNorm(system, options);
  if (norm <= 1 + tolerance) return { holds: true, reason: null, frequency: null, warnings };
  return failure(`${words.explain(norm)} at ${frequency?.toPrecision(6)} rad/s`, frequency, warnings);
}

/**
 * Whether G is bounded real: stable and proper, with a gain of at most 1. Method and cost: those of `hinfNorm`.
 * @throws SINGULAR_PENCIL, TOO_LARGE
 */
export function contractivity(system: System, options: DissipativityOptions = {}): Dissipativity {
  const words = { unstable: 'it is unstable or improper', explain: (gain: number) => `its gain is ${gain}` };
  return testContraction(
    denseArgument('contractivity', system, options, ['onProgress', 'tolerance']),
    options,
    words,
  );
}

/** Each port in a unit in which its own gain is near 1 amid the poles. That changes no passivity. */
function inPortUnits(system: DenseSystem): DenseSystem {
  const middle = isDiscrete(system) ? 2 : middleRate(system);
  const [sample] = realizationEvaluator(system)([complex(1.1937 * middle)]);
  const units = new Float64Array(system.inputs).map(
    (_, k) => 1 / powerOfTwo(sample ? Math.sqrt(modulus(complexAt(sample.value, k, k))) : 1),
  );
  return makeSystem(withEvenPorts(scalePorts(system, units, units)), system);
}

/**
 * Whether G is positive real: G + G* is positive semidefinite in the whole unstable region. Lossless poles on the
 * boundary, and a term s M1 with a positive semidefinite M1, are allowed.
 *
 * Method: `contractivity` of the Moebius transform, with each port scaled to a gain near 1. Cost: O(n^3).
 * @throws SINGULAR_PENCIL, TOO_LARGE
 */
export function passivity(system: System, options: DissipativityOptions = {}): Dissipativity {
  const dense = denseArgument('passivity', system, options, ['onProgress', 'tolerance']);
  if (dense.inputs !== dense.outputs)
    return failure(`it has ${dense.outputs} outputs for ${dense.inputs} inputs`);
  const unstable = 'it is unstable when its ports are closed by resistors';
  const scaled = inPortUnits(dense);
  const scattering = unless(['SINGULAR_PENCIL'], () => moebiusTransform(scaled));
  if (!scattering) return failure('it acts as a negative resistor');
  return testContraction(scattering, options, { unstable, explain: () => 'it delivers power' });
}
