// Finds the row of the table of methods for a request, and checks its options before any costly work.
import { DsysError } from '../../lib/errors.js';
import { checkOptions, describe } from '../arguments/checks.js';
import { isOffByDefault, readSettings, type OptionTable } from '../arguments/option-table.js';
import { refusal, type Spell } from '../arguments/wording.js';
import { requireSystem, toStateSpace, type System } from '../systems/any-system.js';
import { isSecondOrder } from '../systems/second-order/second-order.js';
import { isStructured } from '../systems/second-order/structured.js';
import { INDEX_AWARE, indexAware } from './index-aware.js';
import type { FirstOrderMethod, Method, MethodSettings } from './method.js';
import { automaticMethod, declaredOptions, innerMethodOption, methodOption, methods } from './methods.js';
import { routeOptions, targetOptions, type MethodOptions, type RouteSettings } from './options.js';
import type { SystemWithTerms } from './problem/problem.js';
import { hasTerms } from './problem/structured.js';

export interface RequestSettings {
  /** For the method: its own options and those of the route. */
  readonly own: MethodSettings<OptionTable>;
  /** For the route. A method that declares `maxIterations` has it to itself. */
  readonly route: RouteSettings;
}

export interface MethodRequest {
  readonly method: Method;
  readonly settings: RequestSettings;
}

/** The most methods that a refusal proposes. */
const MAX_REMEDIES = 3;

/** The row that keeps the form of this model, or else the one for its first-order form. */
function rowFor(name: string, system: System): Method | undefined {
  const forms = isStructured(system)
    ? ['structured']
    : isSecondOrder(system)
      ? ['second-order', 'structured', 'first-order']
      : ['first-order'];
  return forms.flatMap((form) => methods.filter((row) => row.name === name && row.form === form))[0];
}

/** The options that were given and that this row does not take. A switch that is off anyway asks for nothing. */
function foreignOptions(method: Method, options: MethodOptions): string[] {
  const isOff = (name: string) => isOffByDefault(declaredOptions().filter((use) => use.name === name));
  return Object.entries(options)
    .filter(([name, value]) => value !== undefined && !(value === false && isOff(name)))
    .map(([name]) => name)
    .filter(
      (name) =>
        !(name in method.options || name in routeOptions || name in targetOptions || name === 'method'),
    );
}

const lacksRequired = ({ requires }: Method, options: MethodOptions): boolean =>
  requires?.every((name) => options[name as keyof MethodOptions] === undefined) ?? false;

function settingsFor(method: Method, system: System, options: MethodOptions): RequestSettings {
  const shared = readSettings(routeOptions, options);
  const own = { ...shared, ...readSettings(method.options, options) };
  if (method.form === 'first-order') method.check?.(toStateSpace(system), own);
  else method.check?.(system as SystemWithTerms, own);
  return { own, route: 'maxIterations' in method.options ? { ...shared, maxIterations: undefined } : shared };
}

/** The methods that take this model with all these options. Those that ask for nothing more are preferred. */
function remedies(system: System, options: MethodOptions, key: string, spell: Spell): string[] {
  const fitting = [...new Set(methods.map(({ name }) => name))]
    .flatMap((name) => rowFor(name, key === 'innerMethod' ? toStateSpace(system) : system) ?? [])
    .filter((row) => foreignOptions(row, options).length === 0)
    .filter((row) => {
      try {
        return settingsFor(row, system, options);
      } catch (error) {
        if (error instanceof DsysError) return false;
        throw error;
      }
    });
  const ready = fitting.filter((row) => !lacksRequired(row, options) && !row.demands);
  return (ready.length > 0 ? ready : fitting).slice(0, MAX_REMEDIES).map((row) => {
    const more = lacksRequired(row, options)
      ? ` with ${row.requires?.map((name) => spell(name)).join(' or ')}`
      : '';
    return `${spell(key, row.name)}${more}${row.demands ? ` (if the model is ${row.demands})` : ''}`;
  });
}

function requestFor(
  key: 'method' | 'innerMethod',
  name: string,
  system: System,
  options: MethodOptions,
): MethodRequest {
  const method = rowFor(name, key === 'innerMethod' && isSecondOrder(system) ? toStateSpace(system) : system);
  const proposal = (spell: Spell) => remedies(system, options, key, spell).join(' or ');
  if (!method)
    throw refusal('UNSUPPORTED', (spell) => {
      const kind = hasTerms(system) ? system.kind : 'first-order';
      return `The method ${name} does not take a ${kind} model. Use ${proposal(spell) || spell('method', automaticMethod)}.`;
    });
  const foreign = foreignOptions(method, options);
  if (foreign.length > 0)
    throw refusal('INVALID_ARGUMENT', (spell) => {
      const names = foreign.map((option) => spell(option)).join(' and ');
      const inner = key === 'method' && foreign.join() === 'innerMethod' && !isStructured(system);
      const other = inner ? spell('method', INDEX_AWARE) : proposal(spell);
      return `For this model the method ${name} does not take ${names}. ${other ? `Use ${other}, or leave` : 'Leave'} that out.`;
    });
  if (lacksRequired(method, options))
    throw refusal('INVALID_ARGUMENT', (spell) => {
      const needed = method.requires?.map((option) => `${spell(option)} (${method.options[option].help})`);
      return `The method ${name} needs ${needed?.join(' or ')}.`;
    });
  return { method, settings: settingsFor(method, system, options) };
}

/** @throws INVALID_ARGUMENT, UNSUPPORTED, SIZE_MISMATCH */
export function readRequest(
  owner: string,
  system: System,
  options: MethodOptions,
  takesTarget: boolean,
): MethodRequest {
  const given =
    describe(options) === 'an object'
      ? Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined))
      : options;
  const known = declaredOptions().flatMap(({ name }) => (name in targetOptions && !takesTarget ? [] : name));
  checkOptions(owner, given as Record<string, unknown>, [...new Set(known)]);
  const name = methodOption.read('method', options.method === undefined ? 'auto' : options.method);
  requireSystem('system', system);
  if (name !== INDEX_AWARE)
    return requestFor('method', name === 'auto' ? automaticMethod : name, system, options);

  const { innerMethod, ...rest } = options;
  if (isStructured(system)) return requestFor('method', name, system, rest);
  const inner = requestFor(
    'innerMethod',
    readSettings({ innerMethod: innerMethodOption }, { innerMethod }).innerMethod,
    system,
    rest,
  );
  return { ...inner, method: indexAware(inner.method as FirstOrderMethod) };
}
