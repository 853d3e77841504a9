// Finds and loads the addon, on first use, and gives its errors the library's class.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DsysError, type ErrorCode } from './errors.js';

export type NativeFunction = (args: object) => unknown;

/** What the tests and benchmarks of the addon observe, for the calling thread. */
export interface Diagnostics {
  /** Wall time inside the declared routines, without their bindings. */
  readonly secondsInRoutines: number;
  /** How many hold native memory now. */
  readonly sparseFactorizations: number;
  readonly guardsArrays: boolean;
}

export type Library = 'openblas' | 'lapack' | 'slicot' | 'mumps' | 'scotch' | 'klu' | 'arpack';

interface NativeEnvironment {
  describe(): Record<Exclude<Library, 'openblas'> | 'blasConfiguration' | 'blasKernel', string> & {
    threads: number;
  };
  setThreadCount(count: number): void;
  preferLargePages(buffer: ArrayBufferLike): void;
  endWithParent(): void;
}

interface Addon {
  diagnostics: () => Diagnostics;
  environment: NativeEnvironment;
  routines: Record<string, NativeFunction>;
  dominantSubspace: (args: object, start: Float64Array, map: (x: Float64Array) => Float64Array) => unknown;
  SparseSolver: new (
    args: object,
  ) => Record<'factor' | 'solve' | 'sweep' | 'release' | 'dispose', NativeFunction>;
}

let loaded: Addon | undefined;

/** The folder of package.json: one level up from the sources, two from the compiled files. */
export function packageRoot(): string {
  const parent = dirname(dirname(fileURLToPath(import.meta.url)));
  return existsSync(join(parent, 'package.json')) ? parent : dirname(parent);
}

function remedyForPlatform(): string {
  if (existsSync(join(packageRoot(), 'binding.gyp'))) return 'Run "npm run build" in this clone.';
  return (
    'The package has binaries for Linux on x64 and arm64 with glibc 2.35 or later. Elsewhere (Windows, macOS, Alpine), ' +
    'run it under WSL 2 or in a Debian or Ubuntu container; or build it from source, as docs/building.md describes.'
  );
}

function load(): Addon {
  const require = createRequire(import.meta.url);
  const chosen = process.env.DSYS_ADDON;
  try {
    if (chosen) return require(resolve(chosen)) as Addon;
    return (require('node-gyp-build') as (root: string) => Addon)(packageRoot());
  } catch (cause) {
    const remedy = chosen ? 'Check DSYS_ADDON.' : remedyForPlatform();
    const target = `${process.platform}-${process.arch}`;
    const reason = (cause as Error).message.split('\n')[0];
    throw new DsysError('NO_BINARY', `Cannot load the native addon for ${target} (${reason}). ${remedy}`, {
      cause,
    });
  }
}

export function withAddon<Result>(action: (addon: Addon) => Result): Result {
  try {
    return action((loaded ??= load()));
  } catch (error) {
    const { dsysCode, message } = (error ?? {}) as { dsysCode?: ErrorCode; message: string };
    throw dsysCode ? new DsysError(dsysCode, message) : error;
  }
}

export function callRoutine(name: string, args: object): unknown {
  return withAddon((addon) => addon.routines[name](args));
}

export function diagnostics(): Diagnostics {
  return withAddon((addon) => addon.diagnostics());
}
