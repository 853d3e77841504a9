// Local maxima of a gain over frequency.

export interface Peak {
  readonly frequency: number;
  readonly gain: number;
}

/** The gains at many frequencies at once. */
export type Gains = (frequencies: readonly number[]) => number[];

const GOLDEN_SECTION = 0.381966;
const MAX_STEPS = 60;

/** Parabolic steps inside a bracket whose middle is highest, with golden sections where they stall. */
function refinePeak(gains: Gains, bracket: Peak[], accuracy: number): Peak {
  let [left, best, right] = bracket;
  for (let step = 0; step < MAX_STEPS; step++) {
    const [toLeft, toRight] = [best.frequency - left.frequency, right.frequency - best.frequency];
    const [dropLeft, dropRight] = [best.gain - left.gain, best.gain - right.gain];
    // A concave gain rises no further than its chords do when they are extended.
    const headroom = Math.max((dropLeft * toRight) / toLeft, (dropRight * toLeft) / toRight);
    if (!(headroom > accuracy * best.gain)) break;
    const vertex =
      (dropLeft * toRight ** 2 - dropRight * toLeft ** 2) / (2 * (dropLeft * toRight + dropRight * toLeft));
    const longer = toRight > toLeft ? toRight : -toLeft;
    const isLopsided = Math.abs(longer) > 8 * Math.min(toLeft, toRight);
    const cautious =
      step % 3 === 2 ? GOLDEN_SECTION * longer : Math.sign(longer) * 2 * Math.min(toLeft, toRight);
    const frequency =
      best.frequency +
      (isLopsided ? cautious : Math.abs(vertex) > 1e-3 * Math.abs(longer) ? vertex : 0.02 * longer);
    if (!(frequency > left.frequency && frequency < right.frequency) || frequency === best.frequency) break;
    const trial = { frequency, gain: gains([frequency])[0] };
    const isAbove = frequency > best.frequency;
    if (trial.gain > best.gain) [left, best, right] = isAbove ? [best, trial, right] : [left, trial, best];
    else if (isAbove) right = trial;
    else left = trial;
  }
  return best;
}

/** The `count` highest local maxima on a rising grid, each improved to this relative accuracy, highest first. */
export function highestPeaks(gains: Gains, grid: readonly number[], count: number, accuracy: number): Peak[] {
  const samples = gains(grid)
    .map((gain, k) => ({ frequency: grid[k], gain }))
    .filter(({ gain }) => !Number.isNaN(gain));
  const byHeight = (a: Peak, b: Peak) => b.gain - a.gain;
  return samples
    .map((sample, k) => ({ ...sample, k }))
    .filter(({ gain, k }) => !(samples[k - 1]?.gain >= gain) && !(samples[k + 1]?.gain > gain))
    .sort(byHeight)
    .slice(0, count)
    .map(({ k }) =>
      k > 0 && k < samples.length - 1 ? refinePeak(gains, samples.slice(k - 1, k + 2), accuracy) : samples[k],
    )
    .sort(byHeight);
}
