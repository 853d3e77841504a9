// The names of the states, which some files hold beside the matrices.
import { lookUp } from './layouts/scope.js';
import { splitSource } from './load.js';
import { readVariables } from './read.js';
import { stringsOf, type Variables } from './variables.js';

const NAMES = /^(state_?|x_?)?names?$/i;

/** A list of one text for each state, under a name such as `name` or `StateName`, in the file or in its only struct. */
export async function loadStateNames(source: string, states: number): Promise<string[] | undefined> {
  const { path, variable } = await splitSource(source);
  const root = lookUp(await readVariables(path), variable ?? '.');
  if (root?.kind !== 'struct') return undefined;
  const namesIn = (fields: Variables) =>
    [...fields]
      .map(([key, value]) => (NAMES.test(key) ? stringsOf(value) : undefined))
      .find((names) => names?.length === states && names.some(Boolean));
  const inner = [...root.fields.values()].filter((value) => value.kind === 'struct');
  const names = namesIn(root.fields) ?? (inner.length === 1 ? namesIn(inner[0].fields) : undefined);
  return names?.map((name) => name.trim().replace(/\s+/g, ' '));
}
