// AB09HD, mended. SLICOT 5.9 maps a discrete system to continuous time and back, but gives the way back the
// reduced B as its workspace. And for a truncation to order 0 it returns at once, without the unstable part.
import type { Warning } from '../../lib/errors.js';
import * as native from '../../lib/generated/slicot.js';
import { invalidArgument } from '../arguments/checks.js';
import { block, blockDiagonal, columnRange, hstack, rowRange, vstack, zeros } from '../linalg/dense.js';
import { readAb09hd, type Ab09hdArguments } from './generated/slicot.js';

/** The routine on a stable continuous-time system. */
function reduceStable(args: native.Ab09hdArguments): native.Ab09hdResult {
  const { job = 'B', ordsel, nr, b, c, d = zeros(c.rows, b.cols) } = args;
  if (nr !== 0 || ordsel === 'A' || (job !== 'B' && job !== 'F')) return native.ab09hd(args);
  // At order 0, perturbation differs from truncation only in d.
  return { ...native.ab09hd({ ...args, job: 'P' }), d: { ...d, data: d.data.slice() } };
}

function reduceInParts(args: native.Ab09hdArguments): native.Ab09hdResult {
  const { dico, equil = 'S', alpha, d, nr = -1, ordsel = nr < 0 ? 'A' : 'F' } = args;
  const [n, discrete] = [args.a.rows, dico === 'D'];
  if (alpha !== undefined && alpha > Number(discrete))
    throw invalidArgument('alpha', `at most ${Number(discrete)}`, alpha);
  if (!Number.isInteger(nr) || (ordsel === 'F' && (nr < 0 || nr > n)))
    throw invalidArgument('nr', `a whole number from 0 to ${n}`, nr);

  const balanced = equil === 'S' ? native.tb01id({ a: args.a, b: args.b, c: args.c, maxred: 100 }) : args;
  const { a, b, c, ndim } = native.tb01kd({ ...balanced, dico, alpha, stdom: 'U' });
  const stable = { a: block(a, ndim, n, ndim, n), b: rowRange(b, ndim), c: columnRange(c, ndim), d };
  const reduced = reduceStable({
    ...args,
    ...(discrete ? native.ab04md({ ...stable, type: 'D' }) : stable),
    dico: 'C',
    // All of it is stable, and 0 would stand for an absolute margin.
    alpha: -Number.MIN_VALUE,
    ordsel,
    nr: Math.max(0, nr - ndim),
  });
  const part = discrete ? native.ab04md({ ...reduced, type: 'C' }) : reduced;

  const order = ndim + reduced.nr;
  const warnings: Warning[] = reduced.warnings.map((warning) => ({
    ...warning,
    message: warning.message.replace(/\d+/, String(order)),
  }));
  if (ordsel === 'F' && nr < ndim)
    warnings.push({
      code: 'ORDER_ADJUSTED',
      message: `the order is ${order}, because the unstable part is kept whole`,
    });
  return {
    ...reduced,
    nr: order,
    a: blockDiagonal(block(a, 0, ndim, 0, ndim), part.a),
    b: vstack(rowRange(b, 0, ndim), part.b),
    c: hstack(columnRange(c, 0, ndim), part.c),
    d: part.d,
    warnings,
  };
}

/**
 * Balanced stochastic truncation of the stable part of a system, which bounds the relative error.
 * A discrete system is reduced in continuous time, through the bilinear map.
 * @throws SINGULAR_EQUATION: the spectral factor was not found: a zero may lie on the stability boundary
 * @throws SINGULAR_MATRIX: d does not have full row rank; give a positive beta
 * @throws INVALID_ARGUMENT: the order is too low to keep the unstable zeros
 * @throws NO_CONVERGENCE, ILL_CONDITIONED
 */
export function ab09hd(args: Ab09hdArguments): native.Ab09hdResult {
  const given = readAb09hd(args);
  const complete = given.a && given.b && given.c;
  if (!complete || (given.dico !== 'D' && given.nr !== 0)) return native.ab09hd(given);
  // Without inputs or outputs no state is kept, stable or not.
  if (given.b.cols === 0 || given.c.rows === 0) return reduceStable({ ...given, dico: 'C', alpha: 0 });
  return reduceInParts(given);
}
