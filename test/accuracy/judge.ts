// Draws one case of a family, asks every question, and gives a verdict on each answer.
import { DsysError } from '../../src/index.js';
import { seededRandom } from '../../src/linalg/random.js';
import { once } from '../../src/linalg/once.js';
import { warningsOf } from '../../src/matlab/warnings.js';
import { ACCURACY, checks } from './checks.js';
import { withDraws } from './families/designs.js';
import { families } from './families/index.js';
import { gapOf } from './truth/truth.js';
import { NUDGE } from './typed.js';

export const verdicts = ['right', 'right, warned', 'off, warned', 'refused', 'wrong in silence'];

export function drawCase(family: string, seed: number) {
  const stream = 1_000_003 * Object.keys(families).indexOf(family) + seed;
  const drawn = families[family].draw(withDraws(seededRandom(stream)), seed);
  const { truth } = drawn;
  const twin = drawn.twin?.();
  const spreads = truth.samples.map(({ point, value }) =>
    twin ? gapOf(twin.valueAt(point), value) / NUDGE : 1e-15 * truth.size,
  );
  // One rounding of each number moves the response by less than a thousandth of the accuracy that is asked for.
  const isWellConditioned = truth.samples.every(
    ({ gain }, k) => spreads[k] <= 1e-3 * ACCURACY * (gain + ACCURACY * truth.size),
  );
  // A connection is made in state space, where a value far below the peak is a difference of rounded terms.
  const floor = drawn.model?.parts ? 1e-15 * truth.size : 0;
  return { ...drawn, spread: (k: number) => Math.max(spreads[k], floor), isWellConditioned };
}

export function judge(family: string, seed: number, only = /./) {
  const { make, isWellConditioned, ...known } = drawCase(family, seed);
  const made = once(make);
  return Object.entries(checks).flatMap(([name, check]) => {
    const told = (verdict: string, detail: string) => [
      { name, verdict, isWellConditioned, about: `${family} ${seed} (${known.about}), ${name}: ${detail}` },
    ];
    try {
      const answer = only.test(name) && check({ ...known, system: made() });
      if (!answer) return [];
      const codes = [...warningsOf(made()), ...answer.warnings].map(({ code }) => code);
      const [silent, warned] =
        answer.miss <= 1 ? ['right', 'right, warned'] : ['wrong in silence', 'off, warned'];
      return told(codes.length > 0 ? warned : silent, [answer.miss.toPrecision(2), ...codes].join(' '));
    } catch (error) {
      if (!(error instanceof DsysError)) throw error;
      return told('refused', `${error.code} ${error.message.slice(0, 80)}`);
    }
  });
}
