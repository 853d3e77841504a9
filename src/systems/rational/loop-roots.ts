// The poles of a closed loop, from the roots of the open one and without any coefficients.
import { unless } from '../../../lib/errors.js';
import type { Complex } from '../../../lib/matrix-types.js';
import { complex, divide, minus, modulus, plus, times } from '../../linalg/complex.js';
import { pairConjugates } from '../../polynomial/roots.js';
import type { Factors } from './types.js';
import { factorsAt } from './values.js';

const MAX_SWEEPS = 60;
const SETTLED = 1e-13;

const reciprocalSum = (roots: readonly Complex[], point: Complex): Complex =>
  roots.reduce((total, root) => plus(total, divide(complex(1), minus(point, root))), complex(0));

/**
 * The points at which `open` is 1, with its cancelling poles: the roots of its denominator minus its numerator. Aberth's
 * iteration improves one guess at each. `undefined` unless they settle, which multiple ones do not. Cost: O(n^2) a sweep.
 */
export function unitGainRoots(open: Factors, guesses: readonly Complex[]): Complex[] | undefined {
  // Guesses that are exactly symmetric could neither leave the real axis nor join it.
  const roots = guesses.map((guess, k) => times(guess, complex(1, 1e-9 * (k + 1))));
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    let isSettled = true;
    roots.forEach((root, k) => {
      const { value } = factorsAt(open, root);
      const slope = minus(reciprocalSum(open.poles, root), times(value, reciprocalSum(open.zeros, root)));
      const repulsion = reciprocalSum(roots.toSpliced(k, 1), root);
      const step = divide(complex(1), minus(divide(slope, minus(complex(1), value)), repulsion));
      // There is no step from a root itself, nor from a root of the open loop that rounding cannot tell from it.
      if (!Number.isFinite(modulus(step))) return;
      roots[k] = minus(root, step);
      isSettled &&= modulus(step) <= SETTLED * modulus(root);
    });
    if (!isSettled) continue;
    const upper = unless(['INVALID_ARGUMENT'], () => pairConjugates('roots', roots));
    return upper?.flatMap((root) => (root.im ? [root, complex(root.re, -root.im)] : [root]));
  }
  return undefined;
}
