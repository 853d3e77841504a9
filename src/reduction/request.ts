// Finds the row of the table of methods for a request, and checks its options before any costly work.
import { unless } from '../../lib/errors.js';
import { checkOptions, describe, invalidArgument } from '../arguments/checks.js';
import { isOffByDefault, readSettings, type OptionTable } from '../arguments/option-table.js';
import { asOption, refusal, type Spell } from '../arguments/wording.js';
import { requireSystem, toStateSpace, type System } from '../systems/any-system.js';
import { isSecondOrder } from '../systems/second-order/second-order.js';
import { isStructured } from '../systems/second-order/structured.js';
import { INDEX_AWARE, indexAware } from './index-aware.js';
import type { FirstOrderMethod, Method, MethodSettings } from './method.js';
import {
  automaticMethod,
  declaredOptions,
  innerMethodOption,
  methodNames,
  methodOption,
  methods,
} from './methods.js';
import { routeOptions, targetOptions, type MethodOptions, type RouteSettings } from './options.js';
import type { SystemWithTerms } from './problem/problem.js';
import { hasTerms } from './problem/structured.js';

export interface MethodRequest {
  readonly method: Method;
  /** For the method: its own options and those of the route. */
  readonly own: MethodSettings<OptionTable>;
  /** For the route. A method that declares `maxIterations` has it to itself, and 0 leaves it to the route. */
  readonly route: RouteSettings;
}

type Given = Readonly<Record<string, unknown>>;
type MethodKey = 'method' | 'innerMethod';

/** The most methods that a refusal proposes. */
const MAX_REMEDIES = 3;
const declared = declaredOptions();

/** The row that keeps the form of this model, or else the one for its first-order form. */
function rowFor(key: MethodKey, name: string, system: System): Method | undefined {
  const forms = [
    key === 'method' && isSecondOrder(system) && 'second-order',
    key === 'method' && hasTerms(system) && 'structured',
    !isStructured(system) && 'first-order',
  ];
  return forms.flatMap((form) => methods.filter((row) => row.name === name && row.form === form))[0];
}

/** The options that were given and that this row does not take. A switch that is off anyway asks for nothing. */
function foreignOptions(method: Method, given: Given): string[] {
  return Object.keys(given).filter((name) => {
    const uses = declared.filter((use) => use.name === name);
    const isTaken = name in method.options || uses.some(({ owner }) => !owner);
    return !isTaken && !(given[name] === false && isOffByDefault(uses));
  });
}

/** The options of which the row needs one and has none, in words. */
function missingOptions({ requires = [] }: Method, given: Given, spell = asOption): string {
  return requires.some((name) => name in given) ? '' : requires.map((name) => spell(name)).join(' or ');
}

function requestOf(method: Method, system: System, given: Given): MethodRequest {
  const route = readSettings(routeOptions, given);
  const own = { ...route, ...readSettings(method.options, given) };
  if (method.form === 'first-order') method.check?.(toStateSpace(system), own);
  else method.check?.(system as SystemWithTerms, own);
  return {
    method,
    own,
    route: {
      ...route,
      ...(('maxIterations' in method.options || !route.maxIterations) && { maxIterations: undefined }),
    },
  };
}

/** The methods that take this model with all these options. Those that ask for nothing more are preferred. */
function remedies(key: MethodKey, system: System, given: Given, spell: Spell): string {
  if ('innerMethod' in given && !isStructured(system)) return spell('method', INDEX_AWARE);
  const refusals = [
    'INVALID_ARGUMENT',
    'UNSUPPORTED',
    'SIZE_MISMATCH',
    'IMPROPER',
    'UNSTABLE',
    'NOT_PASSIVE',
  ] as const;
  const fitting = methodNames
    .flatMap((name) => rowFor(key, name, system) ?? [])
    .filter(
      (row) =>
        foreignOptions(row, given).length === 0 && unless(refusals, () => requestOf(row, system, given)),
    );
  const ready = fitting.filter((row) => !missingOptions(row, given) && !row.demands);
  const proposals = (ready.length > 0 ? ready : fitting).slice(0, MAX_REMEDIES).map((row) => {
    const [more, demands] = [missingOptions(row, given, spell), row.demands ?? ''];
    return `${spell(key, row.name)}${more && ` with ${more}`}${demands && ` (if the model is ${demands})`}`;
  });
  return proposals.join(' or ');
}

function requestFor(key: MethodKey, name: string, system: System, given: Given): MethodRequest {
  const method = rowFor(key, name, system);
  if (!method)
    throw refusal('UNSUPPORTED', (spell) => {
      const other =
        remedies(key, system, given, spell) || `${spell('method', automaticMethod)}, with its own options`;
      return `The method ${name} does not take a ${hasTerms(system) ? system.kind : 'first-order'} model. Use ${other}.`;
    });
  const foreign = foreignOptions(method, given);
  if (foreign.length > 0)
    throw refusal('INVALID_ARGUMENT', (spell) => {
      const names = foreign.map((option) => spell(option)).join(' and ');
      const other = remedies(key, system, given, spell);
      return `For this model the method ${name} does not take ${names}. ${other ? `Use ${other}, or leave` : 'Leave'} that out.`;
    });
  if (missingOptions(method, given))
    throw refusal(
      'INVALID_ARGUMENT',
      (spell) => `The method ${name} needs ${missingOptions(method, given, spell)}.`,
    );
  return requestOf(method, system, given);
}

/** `caller` takes a target if it is `reduce`. @throws INVALID_ARGUMENT, UNSUPPORTED, SIZE_MISMATCH */
export function readRequest(
  caller: 'reduce' | 'planReduction',
  system: System,
  options: MethodOptions,
): MethodRequest {
  if (describe(options) !== 'an object')
    throw invalidArgument(`The options of ${caller}`, 'an object', options);
  const given: Given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const known = declared
    .map(({ name }) => name)
    .filter((name) => caller === 'reduce' || !(name in targetOptions));
  checkOptions(caller, given, [...new Set(known)]);
  const { method } = readSettings({ method: methodOption }, given);
  requireSystem('system', system);
  if (method !== INDEX_AWARE || isStructured(system))
    return requestFor('method', method === 'auto' ? automaticMethod : method, system, given);

  const { innerMethod = automaticMethod, ...rest } = given;
  const inner = requestFor('innerMethod', innerMethodOption.read('innerMethod', innerMethod), system, rest);
  return { ...inner, method: indexAware(inner.method as FirstOrderMethod) };
}
