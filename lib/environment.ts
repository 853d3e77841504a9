// The native libraries in this process, and their threads.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DsysError } from './errors.js';
import { packageRoot, withAddon, type Library } from './native.js';

export interface NativeInfo {
  /** SLICOT and ARPACK are `'unknown'` in a build from your own libraries. */
  readonly versions: Readonly<Record<Library, string>>;
  /** The vector kernels that OpenBLAS chose for this processor, such as `'Haswell'`. */
  readonly blasKernel: string;
  /** The number of threads of BLAS and of frequency sweeps. */
  readonly threads: number;
}

const environment = () => withAddon((addon) => addon.environment);

export function packageVersion(): string {
  return (JSON.parse(readFileSync(join(packageRoot(), 'package.json'), 'utf8')) as { version: string })
    .version;
}

/** @throws NO_BINARY */
export function nativeInfo(): NativeInfo {
  const { blasConfiguration, blasKernel, threads, ...others } = environment().describe();
  return { versions: { openblas: blasConfiguration.split(' ')[1], ...others }, blasKernel, threads };
}

/**
 * Sets the number of BLAS threads of the whole process, which starts as OPENBLAS_NUM_THREADS or the number of cores.
 * Do not call it while another thread is computing.
 * @throws INVALID_ARGUMENT, NO_BINARY
 */
export function setThreadCount(count: number): void {
  const most = Number(/MAX_THREADS=(\d+)/.exec(environment().describe().blasConfiguration)?.[1] ?? 1);
  if (!(Number.isInteger(count) && count >= 1 && count <= most))
    throw new DsysError(
      'INVALID_ARGUMENT',
      `count must be a whole number from 1 to ${most}, but is ${String(count)}.`,
    );
  environment().setThreadCount(count);
}

/** For memory that has not been touched yet. */
export function preferLargePages(buffer: ArrayBufferLike): void {
  environment().preferLargePages(buffer);
}

/** Has the kernel end this process as soon as its parent ends. */
export function endWithParent(): void {
  environment().endWithParent();
}
