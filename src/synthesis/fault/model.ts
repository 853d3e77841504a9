// A plant whose inputs are controls, disturbances and faults, in the units in which detectors are designed.
import { DsysError } from '../../../lib/errors.js';
import { scale } from '../../linalg/arithmetic.js';
import { identity, range, vstack, zeros } from '../../linalg/dense.js';
import { normBound, powerOfTwo } from '../../linalg/norms.js';
import type { RankOptions } from '../../linalg/rank.js';
import type { Complex } from '../../linalg/types.js';
import { selectPorts } from '../../systems/connect/assemble.js';
import { samplePoints } from '../../systems/identity-checks.js';
import { readChannels, type Channels } from '../../systems/state-space/labels.js';
import { isDiscrete, type DenseSystem, type Realization } from '../../systems/state-space/system.js';
import { normalizeStates } from '../../systems/transform/normalized.js';

/** Inputs are given by index, from 0, or by name. */
export interface FaultChannels extends RankOptions {
  /** Signatures and responses list the faults in this order. */
  readonly faults: Channels;
  /** Unknown inputs that the residual must not see. None by default. */
  readonly disturbances?: Channels;
  /** The inputs that the detector reads: by default all others. Inputs in no group are ignored. */
  readonly controls?: Channels;
}

export const channelKeys = ['faults', 'disturbances', 'controls'] as const;

export interface FaultModel {
  readonly given: DenseSystem;
  readonly discrete: boolean;
  readonly rankTolerance: number | undefined;
  /** [Gu Gd Gf; I 0 0] in balanced units: from the controls, disturbances and faults to what a detector reads. */
  readonly plant: Realization;
  /** The inputs of `plant`, by group. */
  readonly controls: number[];
  readonly disturbances: number[];
  readonly faults: number[];
  /** For each input of `plant`, the input of the given system. */
  readonly origins: number[];
  /** `plant` is diag(outputs) [Gu Gd Gf; I 0 0] diag(inputs). */
  readonly inputs: Float64Array;
  readonly outputs: Float64Array;
  readonly points: Complex[];
}

export function withInputs(system: Realization, inputs: readonly number[]): Realization {
  return selectPorts(system, undefined, inputs);
}

export function readFaultModel(given: DenseSystem, channels: FaultChannels): FaultModel {
  const read = (name: string, list: Channels) => readChannels(name, list, given.inputs, given.inputNames);
  const [faults, disturbances] = [
    read('faults', channels.faults ?? []),
    read('disturbances', channels.disturbances ?? []),
  ];
  const unknown = [...disturbances, ...faults];
  const controls = channels.controls
    ? read('controls', channels.controls)
    : range(0, given.inputs).filter((k) => !unknown.includes(k));
  const origins = [...controls, ...unknown];
  const twice = origins.find((input, k) => origins.indexOf(input) !== k);
  if (twice !== undefined)
    throw new DsysError(
      'INVALID_ARGUMENT',
      `Input ${twice} is listed twice among controls, disturbances and faults. Give an actuator fault an input of its own, with the same columns of B and D.`,
    );
  if (faults.length === 0) throw new DsysError('INVALID_ARGUMENT', 'faults must list at least one input.');

  const { system, inputs, outputs } = normalizeStates(withInputs(given, origins));
  // Balanced ports give G a gain of about the norm of A, so the controls are read with that gain too.
  const [m, gain] = [controls.length, powerOfTwo(normBound(system.A))];
  const plant = {
    ...system,
    C: vstack(system.C, zeros(m, given.states)),
    D: vstack(system.D, scale(gain, identity(m, origins.length))),
  };
  return {
    given,
    discrete: isDiscrete(given),
    rankTolerance: channels.rankTolerance,
    plant,
    controls: range(0, m),
    disturbances: range(m, m + disturbances.length),
    faults: range(m + disturbances.length, origins.length),
    origins,
    inputs,
    outputs: Float64Array.of(...outputs, ...inputs.subarray(0, m).map((factor) => gain / factor)),
    points: samplePoints(system, isDiscrete(given)),
  };
}

/** These places in the list of faults, in words. */
export function faultNames({ given, origins, faults }: FaultModel, places: readonly number[]): string {
  const named = places.map((place) => {
    const input = origins[faults[place]];
    return `${place} (input ${JSON.stringify(given.inputNames?.[input] ?? input)})`;
  });
  return `${places.length === 1 ? 'fault' : 'faults'} ${named.join(', ')}`;
}
