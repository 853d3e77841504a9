import { checkChoice, checkCount, checkOptions } from '../arguments/checks.js';
import { maxAbs } from '../linalg/norms.js';
import { naming, readBytes, readPath } from './files.js';
import { parseTouchstone } from './formats/touchstone.js';
import { responseOfTable, type FrequencyDataOptions } from './layouts/response-table.js';
import { badFile, Budget } from './limits.js';
import { frequencyUnits, pairFormats, type FrequencyUnit, type MeasuredResponse } from './measurement.js';

/**
 * A frequency response from a Touchstone file (.s1p, .s2p, ..., .ts), or from a table with the frequency and, for
 * each channel, real and imaginary part or magnitude and phase. No unit is ever guessed: the file or `options` must
 * give it. docs/fitting.md lists the headings that are understood.
 * @throws FILE_ACCESS, BAD_FILE, FILE_LIMIT, SIZE_MISMATCH
 */
export async function loadFrequencyData(
  source: string | URL,
  options: FrequencyDataOptions = {},
): Promise<MeasuredResponse> {
  checkOptions('loadFrequencyData', options, ['frequencyUnit', 'columns', 'inputs']);
  checkChoice('frequencyUnit', options.frequencyUnit, Object.keys(frequencyUnits) as FrequencyUnit[]);
  checkChoice('columns', options.columns, pairFormats);
  checkCount('inputs', options.inputs, 1);
  const path = readPath('source', source);
  return naming('read', path, async () => {
    const budget = new Budget();
    const bytes = await readBytes(path, budget);
    const ending = /\.(?:[syzgh](\d+)p|ts)(?:\.gz)?$/i.exec(path);
    if (!ending) return checked(responseOfTable(bytes, budget, options));
    const { unit, ...measured } = parseTouchstone(bytes, ending[1] ? Number(ending[1]) : undefined);
    if (options.columns || options.inputs || (options.frequencyUnit ?? unit) !== unit)
      throw badFile(
        `a Touchstone file gives its own format, ports and unit (${unit}). Leave those options out`,
      );
    return checked(measured);
  });
}

function checked(measured: MeasuredResponse): MeasuredResponse {
  const { frequencies, response } = measured;
  if (response.length === 0) throw badFile('it holds no data');
  const place = response.findIndex(
    (value, k) => !(frequencies[k] >= 0 && Number.isFinite(frequencies[k] + maxAbs(value))),
  );
  if (place >= 0)
    throw badFile(`point ${place + 1} has a negative frequency, or a number that is not finite`);
  return measured;
}
