// Jobs and outcomes as JSON, for Redis. They outlive the version that wrote them: any change needs a new FORMAT,
// and a reader for each older one.
import { DsysError } from '../../../lib/errors.js';
import { describe } from '../../arguments/checks.js';
import { formatBytes, MIB } from '../memory.js';
import type { Failure, Job, Outcome } from '../messages.js';
import { badJob, type Json, type Packet } from '../packet.js';

export const FORMAT = 1;
/** As base64 that is two thirds of the longest string that Redis and JavaScript take. */
const MAX_STORED_BYTES = 256 * MIB;

interface StoredPacket {
  readonly tree: Json;
  /** Little-endian, in base64. */
  readonly arrays: readonly string[];
}

export interface TimedJob extends Job {
  /** Milliseconds from its submission. */
  readonly timeout?: number | undefined;
}

export type StoredJob = Omit<TimedJob, 'args'> & { readonly format: number; readonly args: StoredPacket };
type StoredOutcome = { readonly format: number; readonly result?: StoredPacket; readonly error?: Failure };

export function storePacket({ tree, arrays }: Packet): StoredPacket {
  const bytes = arrays.reduce((total, { length }) => total + length, 0);
  if (bytes > MAX_STORED_BYTES)
    throw new DsysError(
      'TOO_LARGE',
      `A queue carries at most ${formatBytes(MAX_STORED_BYTES)} each way, and this is ${formatBytes(bytes)}. ` +
        'Use a pool, or smaller jobs.',
    );
  return {
    tree,
    arrays: arrays.map((a) => Buffer.from(a.buffer, a.byteOffset, a.length).toString('base64')),
  };
}

export function readPacket(stored: StoredPacket | undefined): Packet {
  if (stored?.tree === undefined || !Array.isArray(stored.arrays)) throw badJob('it holds no values');
  const arrays = stored.arrays.map((text: unknown) => {
    const bytes = typeof text === 'string' ? Buffer.from(text, 'base64') : undefined;
    // Node skips what is not base64, which would shift every later number.
    if (!bytes || bytes.length !== Buffer.byteLength(text as string, 'base64'))
      throw badJob('an array is not base64');
    return bytes;
  });
  return { tree: stored.tree, arrays };
}

function requireFormat(stored: { readonly format?: unknown } | null): void {
  if (stored?.format !== FORMAT)
    throw new DsysError(
      'BAD_JOB',
      `The stored job or result has the format ${describe(stored?.format)}, and this version reads format ${FORMAT}. ` +
        'Update descriptor-systems on the workers first, then on the callers.',
    );
}

export function storeJob({ name, args, memory, timeout }: TimedJob): StoredJob {
  return { format: FORMAT, name, memory, ...(timeout && { timeout }), args: storePacket(args) };
}

export function readJob(stored: StoredJob): TimedJob {
  requireFormat(stored);
  const { name, args, memory, timeout } = stored;
  if (typeof name !== 'string' || !Number.isFinite(memory) || !Number.isFinite(timeout ?? 0))
    throw badJob('its name, memory or timeout is missing or of the wrong type');
  return { name, args: readPacket(args), memory, timeout };
}

export function storeOutcome(outcome: Outcome): string {
  const stored = 'error' in outcome ? outcome : { result: storePacket(outcome.result) };
  return JSON.stringify({ format: FORMAT, ...stored });
}

export function readOutcome(text: string): Outcome {
  let stored: StoredOutcome;
  try {
    stored = JSON.parse(text) as StoredOutcome;
  } catch (cause) {
    throw badJob('it is not JSON', cause);
  }
  requireFormat(stored);
  return stored.error ? { error: stored.error } : { result: readPacket(stored.result) };
}
