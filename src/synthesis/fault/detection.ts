// Fault detectors and isolation banks by the nullspace method (Varga, "On computing minimal proper nullspace bases with applications in
// fault detection").
import { DsysError } from '../../../lib/errors.js';
import { checkCount, invalidArgument } from '../../arguments/checks.js';
import type { OnProgress } from '../../arguments/progress.js';
import { readPoleRequest, type FreePoleOptions } from '../../factorization/gains.js';
import { reciprocals } from '../../linalg/arithmetic.js';
import { formatComplex } from '../../linalg/complex.js';
import { range } from '../../linalg/dense.js';
import { isList } from '../../linalg/input.js';
import { frobeniusNorm } from '../../linalg/norms.js';
import { seededRandom } from '../../linalg/random.js';
import { rankEvidence, type RankEvidence } from '../../linalg/rank.js';
import { joinEvidence } from '../../linalg/subspace.js';
import type { Complex } from '../../linalg/types.js';
import { eigenvalues } from '../../pencil/schur.js';
import { stabilityMargin } from '../../pencil/stability-region.js';
import type { System } from '../../systems/any-system.js';
import { columnOfParts } from '../../systems/connect/assemble.js';
import { denseArgument } from '../../systems/dense-argument.js';
import { verify, type Verified } from '../../systems/identity-checks.js';
import { minimalForm } from '../../systems/minimal/minimal.js';
import { makeSystem, type DenseSystem } from '../../systems/state-space/system.js';
import { scalePorts } from '../../systems/transform/normalized.js';
import { designDetector, sampledColumns } from './design.js';
import { channelKeys, faultNames, readFaultModel, type FaultChannels, type FaultModel } from './model.js';
import { Decoupling } from './signatures.js';

export interface FaultDetectorOptions extends FaultChannels {
  /**
   * Stable poles, complex ones in pairs. A detector of order k takes the first k. Without them, a Riccati equation
   * chooses poles on the time scale of the plant.
   */
  readonly poles?: FreePoleOptions['poles'];
  /** For the random combination of basis vectors. */
  readonly seed?: number;
}

export interface FaultIsolationOptions extends FaultDetectorOptions {
  /** One row for each residual, with 1 for a fault that it must see and 0 for one that it must not. */
  readonly signatures: readonly ArrayLike<number | boolean>[];
  readonly onProgress?: OnProgress;
}

/** `residual` is the relative size of what leaks through from the decoupled inputs. */
export interface FaultDetector extends RankEvidence, Verified {
  /** Stable, from the plant's outputs and then its controls to the residual signal. Its D has length 1. */
  readonly model: DenseSystem;
  /** Stable, from the faults to the residual signal. */
  readonly faultResponse: DenseSystem;
  readonly order: number;
  readonly poles: Complex[];
  /** For each fault, the share of its effect on the outputs that reaches the residual, from 0 to about 1. */
  readonly sensitivities: number[];
}

export interface FaultIsolationBank extends RankEvidence, Verified {
  readonly detectors: FaultDetector[];
  /** A minimal realization of all detectors as one system, with an output for each. */
  readonly model: DenseSystem;
  readonly faultResponse: DenseSystem;
}

function readSignatures(given: FaultIsolationOptions['signatures'], faults: number): boolean[][] {
  if (!Array.isArray(given) || given.length === 0)
    throw invalidArgument('signatures', 'an array with at least one row', given);
  return Array.from(given, (row: unknown, i) => {
    const entries = isList(row) ? Array.from(row) : [];
    if (
      entries.length !== faults ||
      !entries.every((entry) => [0, 1, false, true].includes(entry as number)) ||
      !entries.some(Boolean)
    )
      throw new DsysError(
        'INVALID_ARGUMENT',
        `signatures[${i}] must be ${faults} zeros and ones, one for each fault, with at least one 1.`,
      );
    return entries.map(Boolean);
  });
}

/** The rank evidence that the signature can be had. `subject` names it in the error. */
function requireAchievable(
  model: FaultModel,
  start: Decoupling,
  signature: readonly boolean[],
  subject: string,
): RankEvidence {
  const state = start.without(model.faults.filter((_, place) => !signature[place]));
  const lost = ({ visible }: Decoupling) =>
    range(0, signature.length).filter((place) => signature[place] && !visible[model.faults[place]]);
  const [undetectable, masked] = [lost(start), lost(state)];
  if (masked.length === 0) return rankEvidence([state.rankDecision]);
  const reason =
    undetectable.length > 0
      ? `${faultNames(model, undetectable)}: not detectable, since the outputs show nothing that the disturbances could not cause. Add a sensor, or leave it out`
      : `${faultNames(model, masked)}: not to be told from the faults that the row decouples. achievableSignatures lists the rows that can be had`;
  throw new DsysError('INFEASIBLE', `${subject} cannot show ${reason}.`);
}

function namesOf({ given, origins, controls, faults }: FaultModel) {
  const { sampleTime, inputNames, outputNames } = given;
  const of = (inputs: number[]) => inputNames && inputs.map((input) => inputNames[origins[input]]);
  const read =
    outputNames && (inputNames || controls.length === 0)
      ? [...outputNames, ...(of(controls) ?? [])]
      : undefined;
  return { detector: { sampleTime, inputNames: read }, response: { sampleTime, inputNames: of(faults) } };
}

/** Checks what is shared, and returns the design for one signature. */
function designer(
  model: FaultModel,
  options: FaultDetectorOptions,
): (signature: readonly boolean[], subject: string) => FaultDetector {
  checkCount('seed', options.seed);
  const { discrete, rankTolerance, faults, inputs, outputs } = model;
  const request = readPoleRequest({ poles: options.poles, stable: true }, discrete);
  const trimmed = minimalForm(model.plant, { discrete, rankTolerance, keepNondynamic: true });
  const context = {
    model,
    plant: trimmed.system,
    columns: sampledColumns(model),
    request,
    random: seededRandom(options.seed),
  };
  const [start, names] = [Decoupling.of(model), namesOf(model)];
  return (signature, subject) => {
    const achievable = requireAchievable(model, start, signature, subject);
    const { detector, response, sensitivities, residual, ...evidence } = designDetector(context, signature);
    const poles = eigenvalues(detector).sort((a, b) => a.re - b.re || a.im - b.im);
    const unstable = poles.find((pole) => stabilityMargin(pole, discrete) <= 0);
    if (unstable)
      throw new DsysError(
        'ILL_CONDITIONED',
        `Rounding has moved a pole of the detector to ${formatComplex(unstable)}. Choose poles nearer to those of the plant.`,
      );
    const gain = Float64Array.of(1 / frobeniusNorm(scalePorts(detector, undefined, outputs).D));
    const { rankDecision, warnings } = joinEvidence(trimmed, achievable, evidence);
    return {
      model: makeSystem(scalePorts(detector, gain, outputs), names.detector),
      faultResponse: makeSystem(
        scalePorts(response, gain, reciprocals(inputs.subarray(faults[0]))),
        names.response,
      ),
      order: poles.length,
      poles,
      sensitivities,
      residual,
      rankDecision,
      warnings: [...warnings, ...verify('The decoupling of the residual', residual, rankTolerance)],
    };
  };
}

/**
 * A stable proper filter r = R [y; u] of least order, whose one output ignores the controls and the disturbances and
 * responds to every fault. The plant may be unstable or improper; the response to the faults is stable and proper.
 *
 * Method: a combination of the vectors of least degree in the left null space of [Gu Gd; I 0], checked on values of
 * the residual's transfer function. Cost: O(n^3).
 * @throws INFEASIBLE, naming the faults that cannot be detected; ILL_CONDITIONED if the check fails.
 */
export function faultDetector(system: System, options: FaultDetectorOptions): FaultDetector {
  const model = readFaultModel(
    denseArgument('faultDetector', system, options, [...channelKeys, 'poles', 'seed']),
    options,
  );
  return designer(model, options)(
    model.faults.map(() => true),
    'A detector',
  );
}

/**
 * One `faultDetector` for each row of `signatures`, which treats the faults with a 0 as disturbances. Detectors that
 * share `poles` share states, so the order of `model` can be far below the sum of theirs. Cost: O(n^3) a row.
 * @throws INFEASIBLE, naming the row and its faults that cannot be seen; ILL_CONDITIONED if a check fails.
 */
export function faultIsolationBank(system: System, options: FaultIsolationOptions): FaultIsolationBank {
  const keys = [...channelKeys, 'signatures', 'poles', 'seed', 'onProgress'] as const;
  const model = readFaultModel(denseArgument('faultIsolationBank', system, options, keys), options);
  const signatures = readSignatures(options.signatures, model.faults.length);
  const design = designer(model, options);
  const detectors = signatures.map((signature, i) => {
    options.onProgress?.({ stage: 'Designing detectors', fraction: i / signatures.length });
    return design(signature, `The residual for signatures[${i}]`);
  });
  const [bank, response] = (['model', 'faultResponse'] as const).map((key) => {
    const stacked = columnOfParts(...detectors.map((detector) => detector[key]));
    const { system: minimal, ...evidence } = minimalForm(stacked, model);
    return { model: makeSystem(minimal, detectors[0][key]), ...evidence };
  });
  return {
    detectors,
    model: bank.model,
    faultResponse: response.model,
    residual: Math.max(...[...detectors, bank, response].map(({ residual }) => residual)),
    ...joinEvidence(...detectors, bank, response),
  };
}
