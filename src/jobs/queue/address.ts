import { DsysError } from '../../../lib/errors.js';
import { checkCount, invalidArgument } from '../../arguments/checks.js';

/** What callers and workers of one queue both take. */
export interface QueueSettings {
  /** A URL such as `redis://127.0.0.1:6379`, or `rediss://` for TLS. */
  readonly redis: string;
  /** Tells several queues in one Redis apart; `'jobs'` by default. */
  readonly name?: string | undefined;
  /** For how many milliseconds an outcome that is stored from here is kept; a day by default. */
  readonly keepFor?: number | undefined;
}

export interface QueueAddress {
  readonly redis: string;
  readonly name: string;
  readonly keepFor: number;
}

export const settingKeys = ['redis', 'name', 'keepFor'] as const;

export function readAddress({ redis, name = 'jobs', keepFor = 86_400_000 }: QueueSettings): QueueAddress {
  // The value is not quoted, since it may hold a password.
  if (typeof redis !== 'string' || !/^rediss?:\/\/./.test(redis) || !URL.canParse(redis))
    throw new DsysError('INVALID_ARGUMENT', 'redis must be a URL such as redis://127.0.0.1:6379.');
  if (typeof name !== 'string' || !/^[\w.-]+$/.test(name))
    throw invalidArgument('name', 'made of letters, digits, dots, dashes and underscores', name);
  checkCount('keepFor', keepFor, 1000);
  return { redis, name, keepFor };
}
