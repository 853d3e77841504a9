// The register of the systems that are not in state space, each with its way to a realization.
import { once } from '../linalg/once.js';
import type { StateSpace } from './state-space/system.js';

const realizations = new WeakMap<object, () => StateSpace>();

/** Freezes `fields` as a system that prints by `format`. `realize` runs when a realization is first needed. */
export function defineSystem<Kind extends object>(
  fields: Kind,
  format: (system: Kind) => string,
  realize: (system: Kind) => StateSpace,
): Kind {
  Object.defineProperty(fields, Symbol.for('nodejs.util.inspect.custom'), { value: () => format(fields) });
  realizations.set(
    fields,
    once(() => realize(fields)),
  );
  return Object.freeze(fields);
}

/** The `kind` of a system that `defineSystem` made; `undefined` for any other value. */
export function definedKind(value: unknown): string | undefined {
  return realizations.has(value as object) ? (value as { kind: string }).kind : undefined;
}

export function definedRealization(system: object): StateSpace | undefined {
  return realizations.get(system)?.();
}
