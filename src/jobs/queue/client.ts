// The caller's side of the queue.
import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { checkCount, checkOptions, checkPositive, invalidArgument } from '../../arguments/checks.js';
import { abortedError, checkControl, controlled, unlessAborted, type JobControl } from '../control.js';
import { requireMemory } from '../memory.js';
import { resultOf, toFailure, type JobEvent, type Outcome } from '../messages.js';
import { unpack } from '../packet.js';
import { DEFAULT_MAX_QUEUED } from '../pool.js';
import { closedError, createRunner, packJob, queueFull, type JobRunner } from '../runner.js';
import type { JobArguments, JobName, JobResult } from '../table.js';
import { readAddress, settingKeys, type QueueSettings } from './address.js';
import { connect, loadClients, MAX_ATTEMPTS, outcomeKey, PREFIX, settle, unavailable } from './redis.js';
import { storeJob, type StoredJob, type TimedJob } from './stored.js';
import { Watcher } from './watcher.js';

export interface QueueOptions extends QueueSettings {
  /** No job is added while so many are waiting, those of other callers included; 1000 by default. */
  readonly maxQueued?: number | undefined;
  /** Refuses larger jobs here, at once. Each worker also applies its own limit. */
  readonly memoryLimit?: number | undefined;
}

/** Its methods also reject with QUEUE_UNAVAILABLE and BAD_JOB. */
export interface JobQueue extends JobRunner {
  /** Stores a job without waiting for it. The id serves in any process, until `keepFor` after the job's end. */
  submit<Name extends JobName>(
    name: Name,
    args: JobArguments<Name>,
    options?: Pick<JobControl, 'timeout'>,
  ): Promise<string>;
  /** Waits for a submitted job. `control` ends only the wait. */
  result<Name extends JobName = JobName>(id: string, control?: JobControl): Promise<JobResult<Name>>;
  /** Stops a submitted job, which then fails with ABORTED. `false` if it had ended already. */
  cancel(id: string): Promise<boolean>;
  /** Disconnects. Jobs that are awaited here fail with CLOSED and are stopped; submitted ones go on. */
  close(): Promise<void>;
}

/** An outcome that its only caller has read is still kept so long, in case the job is delivered again. */
const KEEP_READ_MS = 120_000;
const FAREWELL_MS = 2000;

function readId(id: string): string {
  if (typeof id !== 'string' || !/^[\da-f-]{36}$/.test(id))
    throw invalidArgument('id', 'one that submit returned', id);
  return id;
}

/**
 * The interface of `createPool`, for jobs that `dsys worker` or `startWorker` runs on any machine. A job whose worker
 * dies is run again, and its outcome is stored once. It needs the packages bullmq and ioredis. See docs/server.md.
 * @throws INVALID_ARGUMENT, QUEUE_UNAVAILABLE
 */
export async function createQueue(options: QueueOptions): Promise<JobQueue> {
  checkOptions('createQueue', options, [...settingKeys, 'maxQueued', 'memoryLimit']);
  checkCount('maxQueued', options.maxQueued, 1);
  checkPositive('memoryLimit', options.memoryLimit);
  const { maxQueued = DEFAULT_MAX_QUEUED, memoryLimit = Infinity } = options;
  const address = readAddress(options);
  const { Queue } = await loadClients();
  const client = await connect(address, { maxRetriesPerRequest: 5 });
  const subscriber = await connect(address, { maxRetriesPerRequest: 5 }).catch((error: unknown) => {
    client.disconnect();
    throw error;
  });
  const queue = new Queue<StoredJob>(address.name, { connection: client, prefix: PREFIX });
  // Each failure also rejects the call that met it.
  queue.on('error', () => {});
  const watcher = new Watcher(client, subscriber);
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const farewells = new Set<Promise<unknown>>();
  let admissions: Promise<unknown> = Promise.resolve();

  async function reach<Result>(action: () => Promise<Result>, ...signals: AbortSignal[]): Promise<Result> {
    const coded = () =>
      action().catch((cause: unknown) => {
        throw unavailable(address, cause);
      });
    return unlessAborted([closing.signal, ...signals], coded);
  }

  /** One at a time, so that a burst cannot pass the count together. */
  function add(id: string, job: TimedJob, isWanted = () => true): Promise<unknown> {
    const added = admissions.then(async () => {
      if (client.status !== 'ready') throw new Error('the connection is lost');
      if ((await queue.getWaitingCount()) >= maxQueued) throw queueFull(maxQueued);
      const policy = { attempts: MAX_ATTEMPTS + 1, removeOnComplete: true, removeOnFail: true };
      if (isWanted()) await queue.add(job.name, storeJob(job), { jobId: id, ...policy });
    });
    admissions = added.catch(() => {});
    return added;
  }

  async function withdraw(id: string, keepFor: number): Promise<boolean> {
    if (!(await client.exists(queue.toKey(id)))) return false;
    const isFirst = await settle(
      client,
      outcomeKey(address, id),
      { error: toFailure(abortedError()) },
      keepFor,
    );
    await queue.remove(id);
    return isFirst;
  }

  function inBackground(work: Promise<unknown>): void {
    const farewell: Promise<unknown> = work.catch(() => {}).then(() => farewells.delete(farewell));
    farewells.add(farewell);
  }

  async function follow(
    id: string,
    prepare: () => Promise<unknown>,
    onEvent: (event: JobEvent) => void,
    signal: AbortSignal,
  ): Promise<Outcome> {
    const key = outcomeKey(address, id);
    const watch = watcher.watch(key, queue.toKey(id), onEvent);
    const wait = async () => {
      await watcher.subscribe(key).then(prepare);
      watch.start();
      return watch.outcome;
    };
    return reach(wait, signal).finally(watch.stop);
  }

  const runner = createRunner({
    async execute(job, onEvent, signal) {
      requireMemory(job.memory, memoryLimit);
      const id = randomUUID();
      let isWanted = true;
      try {
        const outcome = await follow(id, () => add(id, job, () => isWanted), onEvent, signal);
        inBackground(client.pexpire(outcomeKey(address, id), KEEP_READ_MS));
        return outcome;
      } catch (error) {
        isWanted = false;
        inBackground(admissions.then(() => withdraw(id, KEEP_READ_MS)));
        throw error;
      }
    },
    // A worker's name is the number of its processes. Some hosted servers do not list their clients.
    capacity: (signal) =>
      reach(async () => {
        const workers = await queue.getWorkers().catch(() => []);
        const slots = workers.map(({ rawname }) => Number(/:w:(\d+)$/.exec(rawname)?.[1] ?? 1));
        return Math.min(maxQueued, slots.reduce((a, b) => a + b, 0) || 1);
      }, signal),
  });

  async function close(): Promise<void> {
    closing.abort(closedError());
    await new Promise(setImmediate);
    await unlessAborted([AbortSignal.timeout(FAREWELL_MS)], () =>
      Promise.all([...farewells, queue.close()]),
    ).catch(() => {});
    client.disconnect();
    subscriber.disconnect();
  }

  await reach(() => queue.waitUntilReady()).catch(async (error: unknown) => {
    await close();
    throw error;
  });
  return {
    ...runner,
    async submit(name, args, control = {}) {
      checkOptions('submit', control, ['timeout']);
      checkControl(control);
      const [id, job] = [randomUUID(), packJob(name, args)];
      requireMemory(job.memory, memoryLimit);
      await reach(() => add(id, { ...job, ...control }));
      return id;
    },
    result: <Name extends JobName>(id: string, control: JobControl = {}) =>
      controlled(control, async ({ signal }) => {
        const outcome = await follow(
          readId(id),
          async () => {},
          () => {},
          signal,
        );
        return unpack(resultOf(outcome), 'quick') as JobResult<Name>;
      }),
    cancel: (id) => reach(async () => withdraw(readId(id), address.keepFor)),
    close,
  };
}
