// How tf and zpk systems print in the REPL.
import type { Complex } from '../../linalg/types.js';
import { realFactor } from '../../polynomial/roots.js';
import { polynomialText } from '../../polynomial/scalar.js';
import { counted, describeTime, formatNames } from '../state-space/format.js';
import type { RationalSystem } from './types.js';

const [MAX_ENTRIES, MAX_WIDTH, DIGITS] = [16, 110, 5];

/** Such as `2 s^2 (s + 1) (s^2 + s + 4)`. */
function factoredText(gain: number, roots: readonly Complex[], variable: string): string {
  const powers = new Map<string, number>();
  for (const root of roots.filter(({ im }) => im >= 0)) {
    const text = polynomialText(realFactor(root), variable, DIGITS);
    const factor = text === variable ? text : `(${text})`;
    powers.set(factor, (powers.get(factor) ?? 0) + 1);
  }
  const factors = [...powers]
    .sort(([a], [b]) => Number(b === variable) - Number(a === variable))
    .map(([factor, power]) => (power > 1 ? `${factor}^${power}` : factor));
  return [
    ...(gain === 1 && factors.length > 0 ? [] : [polynomialText([gain], variable, DIGITS)]),
    ...factors,
  ].join(' ');
}

function fractionLines(parts: string[]): string[] {
  const [above, below] = parts.map((text) =>
    text.length > MAX_WIDTH
      ? `${text.slice(0, MAX_WIDTH / 2 - 3)} ... ${text.slice(2 - MAX_WIDTH / 2)}`
      : text,
  );
  if (below === '1' || above === '0') return [above];
  const width = Math.max(above.length, below.length);
  return [above, '-'.repeat(width), below].map((text) => ' '.repeat((width - text.length) / 2) + text);
}

export function formatRational(system: RationalSystem): string {
  const { kind, inputs, outputs, sampleTime, inputNames, outputNames } = system;
  const variable = sampleTime === 0 ? 's' : 'z';
  const lines = [
    `${kind}: ${counted(inputs, 'input')}, ${counted(outputs, 'output')}, ${describeTime(sampleTime)}`,
    ...formatNames(system),
  ];
  for (let k = 0; k < Math.min(inputs * outputs, MAX_ENTRIES); k++) {
    const [i, j] = [k % outputs, Math.floor(k / outputs)];
    const parts =
      system.kind === 'tf'
        ? [system.num, system.den].map((grid) => polynomialText(grid[i][j], variable, DIGITS))
        : [
            factoredText(system.gain[i][j], system.gain[i][j] ? system.zeros[i][j] : [], variable),
            factoredText(1, system.poles[i][j], variable),
          ];
    if (inputs * outputs > 1)
      lines.push(`  from ${inputNames?.[j] || `input ${j}`} to ${outputNames?.[i] || `output ${i}`}:`);
    lines.push(...fractionLines(parts).map((line) => `    ${line}`));
  }
  if (inputs * outputs > MAX_ENTRIES) lines.push(`  and ${inputs * outputs - MAX_ENTRIES} more`);
  return lines.join('\n');
}
