import { availableParallelism } from 'node:os';
import { checkCount, checkOptions, checkPositive } from '../arguments/checks.js';
import { machineMemory, MIB } from './memory.js';
import { createRunner, type JobRunner } from './runner.js';
import { Scheduler, type PoolStatus, type Sizing } from './scheduler.js';

export interface WorkerSizing {
  /** The number of worker processes. By default one for each core, but at most one for each 2 GiB of memory. */
  readonly workers?: number | undefined;
  /** The BLAS threads of each worker. By default the cores are shared out evenly. */
  readonly threads?: number | undefined;
  /** The bytes that one job may take. By default three quarters of the memory are shared out evenly. */
  readonly memoryLimit?: number | undefined;
}

export interface PoolOptions extends WorkerSizing {
  /** How many jobs may wait for a worker; 1000 by default. */
  readonly maxQueued?: number | undefined;
}

export interface Pool extends JobRunner {
  status(): PoolStatus;
  /** Stops the workers. Jobs that are not done fail with CLOSED. */
  close(): Promise<void>;
}

export const DEFAULT_MAX_QUEUED = 1000;
export const sizingKeys = ['workers', 'threads', 'memoryLimit'] as const;

export function readSizing(options: PoolOptions): Sizing {
  checkCount('workers', options.workers, 1);
  checkCount('threads', options.threads, 1);
  checkCount('maxQueued', options.maxQueued);
  checkPositive('memoryLimit', options.memoryLimit);
  const [cores, memory] = [availableParallelism(), machineMemory()];
  const share = (whole: number, parts: number) => Math.max(1, Math.floor(whole / parts));
  const {
    workers = Math.min(share(cores, options.threads ?? 1), share(memory, 2048 * MIB)),
    threads = share(cores, workers),
    memoryLimit = share(0.75 * memory, workers),
    maxQueued = DEFAULT_MAX_QUEUED,
  } = options;
  return { workers, threads, memoryLimit, maxQueued };
}

/**
 * Runs the library's functions in child processes, so that they can neither block nor end this one. Workers start
 * when there is work, do not keep this process alive while idle, and never outlive it. See docs/server.md.
 * @throws INVALID_ARGUMENT
 */
export function createPool(options: PoolOptions = {}): Pool {
  checkOptions('createPool', options, [...sizingKeys, 'maxQueued']);
  const sizing = readSizing(options);
  const scheduler = new Scheduler(sizing);
  return {
    ...createRunner({
      execute: (job, onEvent, signal) => scheduler.execute({ ...job, mayUseFiles: true }, onEvent, signal),
      capacity: async () => sizing.workers,
    }),
    status: () => scheduler.status(),
    close: () => scheduler.close(),
  };
}
