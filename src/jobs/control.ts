// The caller's two ways to stop a job, joined in one signal whose reason is the error to throw.
import { setMaxListeners } from 'node:events';
import { DsysError } from '../../lib/errors.js';
import { checkOptions, checkPositive, invalidArgument } from '../arguments/checks.js';

export interface JobControl {
  /** Stops the job, which then fails with ABORTED. */
  readonly signal?: AbortSignal | undefined;
  /** Milliseconds from the call, waiting included, after which the job is stopped and fails with TIMED_OUT. */
  readonly timeout?: number | undefined;
}

/** Node fires a longer timer at once. */
const MAX_TIMEOUT = 2 ** 31 - 1;

export function checkControl(control: JobControl): void {
  checkOptions('A job', control, ['signal', 'timeout']);
  const { signal, timeout } = control;
  checkPositive('timeout', timeout);
  if (timeout !== undefined && timeout > MAX_TIMEOUT)
    throw invalidArgument('timeout', `at most ${MAX_TIMEOUT} milliseconds`, timeout);
  if (signal !== undefined && !(signal instanceof AbortSignal))
    throw invalidArgument('signal', 'an AbortSignal', signal);
}

export function abortedError(cause?: unknown): DsysError {
  return new DsysError('ABORTED', 'The job was stopped at the request of its caller.', { cause });
}

export function timedOut(timeout: number): DsysError {
  return new DsysError(
    'TIMED_OUT',
    `The job was not done within its timeout of ${timeout} ms. Allow more time.`,
  );
}

/** Runs `action` with a controller that `control` aborts, and that `action` may abort too. */
export async function controlled<Result>(
  control: JobControl,
  action: (stopper: AbortController) => Promise<Result>,
): Promise<Result> {
  checkControl(control);
  const { signal, timeout } = control;
  if (signal?.aborted) throw abortedError(signal.reason);
  const stopper = new AbortController();
  // Any number of jobs may share a signal, and Node would print a warning at the eleventh.
  setMaxListeners(0, stopper.signal, ...(signal ? [signal] : []));
  const abort = () => stopper.abort(abortedError(signal?.reason));
  signal?.addEventListener('abort', abort);
  const timer =
    timeout === undefined ? undefined : setTimeout(() => stopper.abort(timedOut(timeout)), timeout);
  try {
    return await action(stopper);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}

/** Settles as `action` does, or with the reason of the first signal that aborts. */
export async function unlessAborted<Result>(
  signals: readonly AbortSignal[],
  action: () => Promise<Result>,
): Promise<Result> {
  for (const signal of signals) signal.throwIfAborted();
  let abort = () => {};
  try {
    return await new Promise((resolve, reject) => {
      abort = () => reject(signals.find(({ aborted }) => aborted)?.reason);
      for (const signal of signals) signal.addEventListener('abort', abort);
      action().then(resolve, reject);
    });
  } finally {
    for (const signal of signals) signal.removeEventListener('abort', abort);
  }
}
