// The worker's side of the queue. Jobs run in a pool, so this process is always free to renew their locks.
import type { Job as QueuedJob } from 'bullmq';
import { hasCode, type DsysError, type ErrorCode } from '../../../lib/errors.js';
import { checkCount, checkOptions, checkType } from '../../arguments/checks.js';
import { abortedError, timedOut } from '../control.js';
import { toFailure, type JobEvent, type Outcome } from '../messages.js';
import { readSizing, sizingKeys, type WorkerSizing } from '../pool.js';
import { Scheduler, type PoolStatus } from '../scheduler.js';
import { readAddress, settingKeys, type QueueSettings } from './address.js';
import { connect, loadClients, MAX_ATTEMPTS, outcomeKey, PREFIX, settle, unavailable } from './redis.js';
import { readJob, storePacket, type StoredJob } from './stored.js';

export interface FinishedJob {
  readonly id: string;
  readonly name: string;
  /** `null` for a result. */
  readonly error: ErrorCode | null;
  readonly seconds: number;
}

export interface WorkerOptions extends QueueSettings, WorkerSizing {
  /** A worker that is silent for so many milliseconds counts as dead, and its jobs are run again; 30,000 by default. */
  readonly stallTimeout?: number | undefined;
  /** Told of each job whose outcome this worker stored. */
  readonly onFinished?: ((job: FinishedJob) => void) | undefined;
  /** Told of trouble with Redis, after which the worker tries again. */
  readonly onError?: ((error: DsysError) => void) | undefined;
}

export interface QueueWorker {
  status(): PoolStatus;
  /** Takes no more jobs, finishes those that are running, and disconnects. */
  close(): Promise<void>;
}

const CANCEL_CHECK_MS = 200;

const keptDying: Outcome = {
  error: {
    code: 'WORKER_DIED',
    message: `The job was started ${MAX_ATTEMPTS} times, and each time its worker died. See whether memory ran out.`,
  },
};

/**
 * Runs the jobs of a queue until it is closed. `dsys worker` does the same.
 * @throws INVALID_ARGUMENT, QUEUE_UNAVAILABLE
 */
export async function startWorker(options: WorkerOptions): Promise<QueueWorker> {
  checkOptions('startWorker', options, [
    ...settingKeys,
    ...sizingKeys,
    'stallTimeout',
    'onFinished',
    'onError',
  ]);
  const { stallTimeout = 30_000, onFinished, onError } = options;
  checkCount('stallTimeout', stallTimeout, 500);
  checkType('onFinished', onFinished, 'function');
  checkType('onError', onError, 'function');
  const [address, sizing] = [readAddress(options), readSizing(options)];
  const scheduler = new Scheduler(sizing);
  const { Worker } = await loadClients();
  const client = await connect(address, { maxRetriesPerRequest: null });

  /** Throws where the job should be run again. */
  async function perform(queued: QueuedJob<StoredJob>, key: string): Promise<Outcome> {
    if (queued.attemptsStarted > MAX_ATTEMPTS) return keptDying;
    const stopper = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const publish = ({ listener, event }: JobEvent) =>
      void client.publish(key, JSON.stringify({ listener, event: storePacket(event) })).catch(() => {});
    try {
      const { timeout, ...job } = readJob(queued.data);
      const check = () => {
        if (timeout !== undefined && Date.now() > queued.timestamp + timeout)
          stopper.abort(timedOut(timeout));
        else if (client.status === 'ready')
          client.exists(key).then(
            (isSettled) => isSettled && stopper.abort(abortedError()),
            () => {},
          );
      };
      timer = setInterval(check, CANCEL_CHECK_MS);
      check();
      return await scheduler.execute({ ...job, mayUseFiles: false }, publish, stopper.signal);
    } catch (error) {
      if (hasCode(error, 'WORKER_DIED') && queued.attemptsStarted < MAX_ATTEMPTS) throw error;
      return { error: toFailure(error) };
    } finally {
      clearInterval(timer);
    }
  }

  async function take(queued: QueuedJob<StoredJob>): Promise<void> {
    const [id, start] = [queued.id as string, performance.now()];
    const key = outcomeKey(address, id);
    if (await client.exists(key)) return;
    const outcome = await perform(queued, key);
    if (!(await settle(client, key, outcome, address.keepFor))) return;
    const error = 'error' in outcome ? outcome.error.code : null;
    onFinished?.({ id, name: queued.name, error, seconds: (performance.now() - start) / 1000 });
  }

  const worker = new Worker<StoredJob>(address.name, take, {
    connection: client,
    prefix: PREFIX,
    name: `${sizing.workers}`,
    concurrency: sizing.workers,
    lockDuration: stallTimeout,
    stalledInterval: Math.ceil(stallTimeout / 2),
    // `perform` counts the attempts, so that the last one too ends in a stored outcome.
    maxStalledCount: Number.MAX_SAFE_INTEGER,
  });
  worker.on('error', (cause) => onError?.(unavailable(address, cause)));

  async function close(): Promise<void> {
    // Without Redis no outcome could be stored, and waiting for that would never end.
    await worker.close(client.status !== 'ready');
    client.disconnect();
    await scheduler.close();
  }

  await worker.waitUntilReady().catch(async (cause: unknown) => {
    await close();
    throw unavailable(address, cause);
  });
  return { status: () => scheduler.status(), close };
}
