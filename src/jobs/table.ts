// The functions that a job can name: whatever the package exports, loaded when first needed.
import { DsysError } from '../../lib/errors.js';
import { describe } from '../arguments/checks.js';

const loadRoot = () => import('../index.js');

const subpaths = {
  equations: () => import('../equations/index.js'),
  factorization: () => import('../factorization/index.js'),
  implicit: () => import('../implicit/index.js'),
  models: () => import('../models/index.js'),
  pencil: () => import('../pencil/index.js'),
  polynomial: () => import('../polynomial/index.js'),
  reduction: () => import('../reduction/index.js'),
  synthesis: () => import('../synthesis/index.js'),
};

const returnsFunction = 'its result holds a function, which cannot leave a worker';
const refused = {
  planReduction: returnsFunction,
  'reduction.parametricReduction': returnsFunction,
  'reduction.barycentricLoewner': returnsFunction,
  setThreadCount: 'the pool sets the threads of its workers',
  DsysError: 'it is a class',
};

type AnyFunction = (...args: never[]) => unknown;
type Prefixed<Prefix extends string, Module> = {
  [
    Name in keyof Module & string as Module[Name] extends AnyFunction ? `${Prefix}${Name}` : never
  ]: Module[Name];
};
type Subpath = keyof typeof subpaths;
type Merged<Union> = (Union extends unknown ? (part: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type Functions = Prefixed<'', Awaited<ReturnType<typeof loadRoot>>> &
  Merged<{ [Path in Subpath]: Prefixed<`${Path}.`, Awaited<ReturnType<(typeof subpaths)[Path]>>> }[Subpath]>;

/** A function of the package's root, such as `'reduce'`, or of a subpath, such as `'equations.solveRiccati'`. */
export type JobName = Exclude<keyof Functions, keyof typeof refused>;
export type JobArguments<Name extends JobName> = Functions[Name] extends (...args: infer Args) => unknown
  ? Args
  : never;
export type JobResult<Name extends JobName> = Functions[Name] extends (...args: never) => infer Result
  ? Awaited<Result>
  : never;

export const jobSubpaths = Object.keys(subpaths);

/** The library is synchronous except where it reads or writes files. */
const usesFiles = (action: AnyFunction) => action.constructor.name === 'AsyncFunction';

export async function findJob(name: string, mayUseFiles: boolean): Promise<(...args: unknown[]) => unknown> {
  const refusal = (reason: string) =>
    new DsysError('INVALID_ARGUMENT', `${describe(name)} cannot be a job: ${reason}.`);
  if (Object.hasOwn(refused, name)) throw refusal(refused[name as keyof typeof refused]);
  const [, path, member] = /^(?:(\w+)\.)?(\w+)$/.exec(name) ?? [];
  const load = path === undefined ? loadRoot : Object.hasOwn(subpaths, path) && subpaths[path as Subpath];
  const action = load && ((await load()) as Record<string, unknown>)[member];
  if (typeof action !== 'function')
    throw refusal(
      'the package exports no such function. Write a function of a subpath as "equations.solveRiccati"; ' +
        `the subpaths are ${jobSubpaths.join(', ')}`,
    );
  if (!mayUseFiles && usesFiles(action as AnyFunction))
    throw refusal('a queue does not reach the files of its workers. Load the model first and send that');
  return action as (...args: unknown[]) => unknown;
}
