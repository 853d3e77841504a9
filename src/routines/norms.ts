// AB13BD, mended. SLICOT 5.9 gives a system without states the norm 0, whatever its D.
import * as native from '../../lib/generated/slicot.js';
import { frobeniusNorm } from '../linalg/norms.js';
import { readAb13bd, type Ab13bdArguments } from './generated/slicot.js';

/**
 * The H2 or L2 norm of the system (A, B, C, D).
 * @throws UNSTABLE: a pole lies on the stability boundary, or beyond it for jobn 'H'
 * @throws INVALID_ARGUMENT: the norm is infinite: d is not zero in continuous time
 * @throws NO_CONVERGENCE, ILL_CONDITIONED
 */
export function ab13bd(args: Ab13bdArguments): native.Ab13bdResult {
  const given = readAb13bd(args);
  const result = native.ab13bd(given);
  return given.a.rows === 0 && given.d ? { ...result, norm: frobeniusNorm(given.d) } : result;
}
