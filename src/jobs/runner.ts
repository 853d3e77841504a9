// The job interface, which the pool and the queue share. They differ only in how a packed job is executed.
import { DsysError } from '../../lib/errors.js';
import type { FrequencyResponse, ResponseOptions } from '../analysis/frequency/response.js';
import { checkCount, checkOptions, checkType, describe, invalidArgument } from '../arguments/checks.js';
import type { OnProgress } from '../arguments/progress.js';
import { readVector } from '../linalg/input.js';
import type { ReductionOptions } from '../reduction/reduce.js';
import type { System } from '../systems/any-system.js';
import { controlled, type JobControl } from './control.js';
import { estimateMemory } from './memory.js';
import { resultOf, type Job, type JobEvent, type Outcome } from './messages.js';
import { pack, unpack, type Listener } from './packet.js';
import type { JobArguments, JobName, JobResult } from './table.js';

export interface SpreadOptions extends JobControl {
  /** How many jobs are under way at once. By default, as many as there are workers. */
  readonly concurrency?: number | undefined;
  /** Told the share of the jobs that is done. */
  readonly onProgress?: OnProgress | undefined;
}

/**
 * Every method rejects with the function's own errors, or with ABORTED, TIMED_OUT, QUEUE_FULL, TOO_LARGE,
 * OUT_OF_MEMORY, WORKER_DIED or CLOSED.
 */
export interface JobRunner {
  /** Calls a function of the package in a worker. An `onProgress` among the arguments is called in this process. */
  run<Name extends JobName>(
    name: Name,
    args: JobArguments<Name>,
    control?: JobControl,
  ): Promise<JobResult<Name>>;
  /** `run('reduce', ...)` with one options object. */
  reduce(system: System, options?: ReductionOptions & JobControl): Promise<JobResult<'reduce'>>;
  /** One job for each list of arguments, such as parameter samples. The first failure stops the others. */
  map<Name extends JobName>(
    name: Name,
    argumentLists: readonly JobArguments<Name>[],
    options?: SpreadOptions,
  ): Promise<JobResult<Name>[]>;
  /** `frequencyResponse`, with one stretch of the frequencies for each worker. */
  sweep(system: System, frequencies: ArrayLike<number>, options?: SpreadOptions): Promise<FrequencyResponse>;
}

export interface Executor {
  /** Rejects with the reason of `signal` when that aborts. */
  execute(job: Job, onEvent: (event: JobEvent) => void, signal: AbortSignal): Promise<Outcome>;
  /** How many jobs can run at once. */
  capacity(signal: AbortSignal): Promise<number>;
}

export function closedError(): DsysError {
  return new DsysError('CLOSED', 'The pool or queue was closed. Wait for its jobs before closing it.');
}

export function queueFull(maxQueued: number): DsysError {
  return new DsysError(
    'QUEUE_FULL',
    `${maxQueued} jobs are waiting already. Try again later, or raise maxQueued.`,
  );
}

export function packJob(name: string, args: readonly unknown[], listeners?: Listener[]): Job {
  if (typeof name !== 'string')
    throw invalidArgument('name', 'the name of a function, such as "reduce"', name);
  if (!Array.isArray(args)) throw invalidArgument('args', `the list of the arguments of ${name}`, args);
  return { name, args: pack('args', args, listeners), memory: estimateMemory(args) };
}

function splitControl<Options extends JobControl>(owner: string, options: Options) {
  if (describe(options) !== 'an object')
    throw invalidArgument(`The options of ${owner}`, 'an object', options);
  const { signal, timeout, ...rest } = options;
  return { control: { signal, timeout }, rest };
}

function readSpreadOptions(owner: string, options: SpreadOptions) {
  checkOptions(owner, options, ['signal', 'timeout', 'concurrency', 'onProgress']);
  checkCount('concurrency', options.concurrency, 1);
  checkType('onProgress', options.onProgress, 'function');
  return splitControl(owner, options);
}

export function createRunner(executor: Executor): JobRunner {
  /** A listener that throws stops the job with that error, as it would stop a direct call. */
  async function call(name: string, args: readonly unknown[], stopper: AbortController): Promise<unknown> {
    const listeners: Listener[] = [];
    const job = packJob(name, args, listeners);
    const onEvent = ({ listener, event }: JobEvent) => {
      try {
        if (!stopper.signal.aborted) listeners[listener](unpack(event, 'quick'));
      } catch (error) {
        stopper.abort(error);
      }
    };
    return unpack(resultOf(await executor.execute(job, onEvent, stopper.signal)), 'quick');
  }

  async function spread(
    name: string,
    lists: readonly (readonly unknown[])[],
    lanes: number,
    stopper: AbortController,
    onDone?: (count: number) => void,
  ): Promise<unknown[]> {
    const results = new Array<unknown>(lists.length);
    let [next, done] = [0, 0];
    async function lane(): Promise<void> {
      for (let k = next++; k < lists.length; k = next++) {
        results[k] = await call(name, lists[k], stopper);
        done++;
        onDone?.(done);
      }
    }
    await Promise.all(Array.from({ length: Math.min(lanes, lists.length) }, lane)).catch((error: unknown) => {
      stopper.abort(error);
      throw error;
    });
    return results;
  }

  const run: JobRunner['run'] = (name, args, control = {}) =>
    controlled(control, (stopper) => call(name, args, stopper) as Promise<JobResult<typeof name>>);

  return {
    run,

    async reduce(system, options = {}) {
      const { control, rest } = splitControl('reduce', options);
      return run('reduce', [system, rest], control);
    },

    async map(name, argumentLists, options = {}) {
      const { control, rest } = readSpreadOptions('map', options);
      if (!Array.isArray(argumentLists))
        throw invalidArgument('argumentLists', 'a list of lists of arguments', argumentLists);
      const lists = [...argumentLists];
      const onDone = (count: number) => rest.onProgress?.({ stage: name, fraction: count / lists.length });
      return controlled(control, async (stopper) => {
        const lanes = rest.concurrency ?? (await executor.capacity(stopper.signal));
        return (await spread(name, lists, lanes, stopper, onDone)) as JobResult<typeof name>[];
      });
    },

    async sweep(system, frequencies, options = {}) {
      const { control, rest } = readSpreadOptions('sweep', options);
      const grid = readVector('frequencies', frequencies);
      return controlled(control, async (stopper) => {
        const count = Math.max(
          1,
          Math.min(grid.length, rest.concurrency ?? (await executor.capacity(stopper.signal))),
        );
        const shares = new Array<number>(count).fill(0);
        const report = (k: number, share = 0) => {
          shares[k] = Math.max(shares[k], share);
          rest.onProgress?.({ stage: 'Frequency sweep', fraction: shares.reduce((a, b) => a + b) / count });
        };
        const edge = (k: number) => Math.round((k * grid.length) / count);
        const lists = shares.map((_, k) => {
          const own: ResponseOptions = {
            onProgress: rest.onProgress && (({ fraction }) => report(k, fraction)),
          };
          return [system, grid.subarray(edge(k), edge(k + 1)), own];
        });
        const parts = (await spread('frequencyResponse', lists, count, stopper)) as FrequencyResponse[];
        rest.onProgress?.({ stage: 'Frequency sweep', fraction: 1 });
        return {
          frequencies: grid,
          response: parts.flatMap(({ response }) => response),
          warnings: parts.flatMap(({ warnings }) => warnings),
        };
      });
    },
  };
}
