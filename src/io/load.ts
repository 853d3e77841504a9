import { DsysError, type Warning } from '../../lib/errors.js';
import { checkOptions, checkType } from '../arguments/checks.js';
import type { System } from '../systems/any-system.js';
import { naming, readPath, statIfAny } from './files.js';
import { buildModel, findModels } from './layouts/find-model.js';
import { checkAssignments, lookUp, type Assignments } from './layouts/scope.js';
import { readVariables } from './read.js';
import { describeVariable, listed, listVariables, type Struct, type Variables } from './variables.js';

export interface LoadOptions {
  /**
   * Which variable is which matrix, with an optional minus and transpose: `{ C: "B'", A: '-A', E: 'Mass' }`.
   * A number, `[]`, `ones(p,m)`, `zeros(p,m)` and `eye(n)` may stand in the place of a variable.
   */
  readonly set?: Assignments | undefined;
  /** Told of each assumption about the layout, and of each property of a saved object that is left out. */
  readonly onWarning?: ((warning: Warning) => void) | undefined;
}

/** Splits `file:variable`. A colon in the name of an existing file belongs to that name. */
export async function splitSource(source: string): Promise<{ path: string; variable: string | undefined }> {
  const [, path, variable] = /^(.{2,}|\.):([^:/\\]+)$/s.exec(source) ?? [];
  return path && !(await statIfAny(source)) ? { path, variable } : { path: source, variable: undefined };
}

function chooseModel(
  variables: Variables,
  path: string,
  variable: string | undefined,
  set: Assignments,
): Struct {
  const root = lookUp(variables, variable ?? '.');
  if (!root)
    throw new DsysError('NO_MODEL', `there is no variable ${variable}. Found: ${listVariables(variables)}.`);
  const models = findModels(root, set);
  // A variable that was asked for by name is the model, even if it holds further ones.
  const isChosen = models[0]?.path === '' && (variable !== undefined || Object.keys(set).length > 0);
  if (models.length === 1 || isChosen) return models[0].struct;
  if (models.length === 0 && root.kind === 'struct') return root;
  if (models.length === 0)
    throw new DsysError(
      'NO_MODEL',
      `${variable} (${describeVariable(root)}) is not a model. Found: ${listVariables(variables)}.`,
    );
  const choices = models.map(({ path: inner, struct }) => {
    const name = `${variable ?? ''}${inner}`.replace(/^\.+/, '');
    return `${path}:${name || '.'} (${name ? describeVariable(struct) : 'the plain variables'})`;
  });
  throw new DsysError('NO_MODEL', `it holds ${models.length} models. Choose one: ${listed(choices)}.`);
}

/**
 * The model in a file, in a folder with one file for each matrix, or in `file:variable`, where dots reach into
 * structs and `{k}` into cells. docs/files.md lists the formats, layouts and limits.
 * @throws FILE_ACCESS, BAD_FILE, FILE_LIMIT; NO_MODEL or SIZE_MISMATCH, which list what was found and say how to
 * choose; and the errors of `dss`.
 */
export async function load(source: string | URL, options: LoadOptions = {}): Promise<System> {
  checkOptions('load', options, ['set', 'onWarning']);
  const { set = {}, onWarning } = options;
  checkAssignments(set);
  checkType('onWarning', onWarning, 'function');
  const given = readPath('source', source);
  const { path, variable } = await splitSource(given);
  const variables = await readVariables(path);
  const warnings: Warning[] = [];
  const system = await naming('read', given, async () =>
    buildModel(chooseModel(variables, path, variable, set), set, warnings),
  );
  for (const warning of warnings) onWarning?.(warning);
  return system;
}
