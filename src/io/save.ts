import { mkdir, readdir } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { DsysError } from '../../lib/errors.js';
import { countNonzeros } from '../linalg/sparse.js';
import type { Matrix } from '../linalg/types.js';
import { requireSystem, toStateSpace, type System } from '../systems/any-system.js';
import { massMatrix } from '../systems/state-space/system.js';
import { NAMES_FILE } from './file-names.js';
import {
  checkWritable,
  naming,
  readPath,
  readStart,
  replaceAtomically,
  statIfAny,
  writeAtomically,
  writeNew,
} from './files.js';
import { formatJson } from './formats/json-writer.js';
import { formatMat } from './formats/mat5-writer.js';
import { formatMatrixMarket, WRITER_COMMENT } from './formats/matrix-market-writer.js';
import { scalar, type Variable } from './variables.js';

function plainMatrices(system: System): [string, Matrix][] {
  const Ts = scalar(system.sampleTime);
  if (system.kind === 'second-order' && system.coordinates > 0) {
    const { M, D, K, B, C, Cv, Du } = system;
    return [
      ...Object.entries({ M, D, K, B, C }),
      ...Object.entries({ Cv, Du, Ts }).filter(([, a]) => countNonzeros(a) > 0),
    ];
  }
  const model = toStateSpace(system);
  return Object.entries({ A: model.A, B: model.B, C: model.C, D: model.D, E: massMatrix(model), Ts });
}

function namesOf({ inputNames, outputNames }: System): [string, readonly string[]][] {
  const all = Object.entries({ InputName: inputNames, OutputName: outputNames });
  return all.flatMap(([key, names]) => (names ? [[key, names]] : []));
}

async function saveMat(path: string, system: System): Promise<void> {
  const variables = new Map<string, Variable>(plainMatrices(system));
  for (const [key, names] of namesOf(system)) {
    const items = names.map((name): Variable => ({ kind: 'text', lines: [name] }));
    variables.set(key, { kind: 'cell', shape: [names.length, 1], items });
  }
  await writeAtomically(path, await naming('write', path, () => formatMat(variables)));
}

function saveFolder(path: string, system: System): Promise<void> {
  const matrices = plainMatrices(system);
  return replaceAtomically(path, async (draft) => {
    await mkdir(draft);
    for (const [name, a] of matrices) await writeNew(join(draft, `${name}.mtx`), formatMatrixMarket(a));
    for (const [key, names] of namesOf(system))
      await writeNew(join(draft, `${key}.json`), `${JSON.stringify(names)}\n`);
  });
}

/** Replacing a folder removes what it holds, so that may only be an earlier model from `save`. */
async function checkReplaceable(path: string): Promise<void> {
  for (const name of await readdir(path)) {
    const file = join(path, name);
    const isFile = (await statIfAny(file))?.isFile();
    const isOurs =
      isFile &&
      (NAMES_FILE.test(name) ||
        (/^\w+\.mtx$/.test(name) && (await readStart(file, 100)).includes(WRITER_COMMENT)));
    if (!isOurs)
      throw new DsysError('FILE_ACCESS', `the folder holds other files, such as ${name}. Name a new folder.`);
  }
}

/** The writer that the name asks for. It throws what can be known before there is a model to write. */
export function writerFor(path: string): Promise<(system: System) => Promise<void>> {
  return naming('write', path, async () => {
    const ending = /[/\\]$/.test(path) ? '' : extname(path).toLowerCase();
    if (!['', '.mat', '.json'].includes(ending))
      throw new DsysError(
        'INVALID_ARGUMENT',
        'its name must end in .mat or .json, or in / for a folder of Matrix Market files.',
      );
    await checkWritable(path, ending ? 'file' : 'folder');
    if (ending === '.mat') return (system) => saveMat(path, system);
    if (ending === '.json') return (system) => writeAtomically(path, formatJson(system));
    if (await statIfAny(path)) await checkReplaceable(path);
    return (system) => saveFolder(path, system);
  });
}

/**
 * Writes a system so that `load` gives back each number exactly. The name chooses the format: `.mat` for the plain
 * variables A, B, C, D, E, Ts (M, D, K, B, C for second order), `.json` for the JSON form, which keeps every kind of
 * system as it is, and no ending or `/` for a folder of Matrix Market files. An existing file is replaced
 * atomically; an existing folder only if `save` wrote all that it holds.
 * @throws FILE_ACCESS, INVALID_ARGUMENT; UNSUPPORTED for matrices of a system that has no state-space form.
 */
export async function save(target: string | URL, system: System): Promise<void> {
  const path = readPath('path', target);
  requireSystem('system', system);
  await (
    await writerFor(path)
  )(system);
}
