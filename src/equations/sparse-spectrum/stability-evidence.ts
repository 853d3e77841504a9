// How it is known that a large operator has no unstable poles besides those that were found, and what to tell the user.
import { warnIf, type Warning } from '../../../lib/errors.js';
import type { Complex } from '../../linalg/types.js';

export interface StabilityEvidence {
  /** `null` if there is no certificate, and the search stopped at its limit. */
  readonly shownBy: 'certificate' | 'search' | null;
  /** Whether all lightly damped poles are known, or known not to exist. */
  readonly isThorough: boolean;
  /** Those that the search met, as poles in continuous time, the least damped first. Of a pair, the upper one. */
  readonly resonances: readonly Complex[];
}

export function stabilityNotes({ shownBy, isThorough }: StabilityEvidence, unstableOrder: number): string[] {
  if (!shownBy) return [];
  const means =
    shownBy === 'search' ? 'A search of the whole boundary' : 'A certificate from the signs of its matrices';
  const finding = unstableOrder > 0 ? `has no unstable poles but the ${unstableOrder} found` : 'is stable';
  const limit = isThorough ? '' : ' It has more lightly damped poles than the search for them could visit.';
  return [`${means} shows that the original ${finding}.${limit}`];
}

export function stabilityDoubts({ shownBy }: StabilityEvidence, unstableOrder: number): Warning[] {
  const doubt = unstableOrder > 0 ? `more unstable poles than the ${unstableOrder} found` : 'unstable poles';
  const message =
    `The model may have ${doubt}, which its inputs or outputs hardly see. Its matrices give no certificate of ` +
    'stability, and it has too many lightly damped poles for the search of the boundary to end.';
  return warnIf(!shownBy, 'STABILITY_UNKNOWN', message);
}
