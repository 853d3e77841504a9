// Turns the fields of a system that came from another process into a system again.
import { DsysError } from '../../lib/errors.js';
import { describe } from '../arguments/checks.js';
import type { Matrix } from '../linalg/types.js';
import type { System } from '../systems/any-system.js';
import { QUIETLY_DENSE_STATES } from '../systems/limits.js';
import { makeTransferMatrix, makeZeroPoleGain, tf, zpk } from '../systems/rational/rational.js';
import { secondOrder, structured } from '../systems/second-order/construct.js';
import { makeSecondOrder } from '../systems/second-order/second-order.js';
import { makeStructured } from '../systems/second-order/structured.js';
import { dss } from '../systems/state-space/construct.js';
import { makeSystem, type StateSpace, type SystemLabels } from '../systems/state-space/system.js';

interface Reviver<Kind> {
  /** Through the public constructor, which may factor a matrix. */
  checked(fields: Kind): System;
  /** Without any arithmetic, for a caller's event loop. */
  quick(fields: Kind): System;
}

function inputOf<Kind extends SystemLabels, Key extends keyof Kind>(fields: Kind, ...keys: Key[]) {
  const all = [...keys, 'sampleTime', 'inputNames', 'outputNames'] as const;
  return Object.fromEntries(all.map((key) => [key, fields[key]])) as Pick<Kind, Key | keyof SystemLabels>;
}

/** The constructors put off their test of such a system, and have to be told that it is still to be made. */
const isTestedLater = (a: Matrix) => a.kind === 'sparse' && a.rows > QUIETLY_DENSE_STATES;

const stateSpace: Reviver<StateSpace> = {
  checked: (fields) => dss(inputOf(fields, 'A', 'B', 'C', 'D', 'E')),
  quick: (fields) =>
    fields.E && isTestedLater(fields.A) ? stateSpace.checked(fields) : makeSystem(fields, fields),
};

// A new kind of system does not compile until it has a line here.
const revivers: { [Kind in System['kind']]: Reviver<System & { kind: Kind }> } = {
  ss: stateSpace,
  dss: stateSpace,
  tf: {
    checked: (fields) =>
      fields.inputs * fields.outputs > 0 ? tf(inputOf(fields, 'num', 'den')) : revivers.tf.quick(fields),
    quick: (fields) =>
      makeTransferMatrix(fields, (i, j) => ({ num: fields.num[i][j], den: fields.den[i][j] })),
  },
  zpk: {
    checked: (fields) =>
      fields.inputs * fields.outputs > 0
        ? zpk(inputOf(fields, 'zeros', 'poles', 'gain'))
        : revivers.zpk.quick(fields),
    quick: (fields) =>
      makeZeroPoleGain(fields, (i, j) => ({
        zeros: fields.zeros[i][j],
        poles: fields.poles[i][j],
        gain: fields.gain[i][j],
      })),
  },
  'second-order': {
    checked: (fields) => secondOrder(inputOf(fields, 'M', 'D', 'K', 'B', 'C', 'Cv', 'Du')),
    quick: (fields) =>
      isTestedLater(fields.M) ? revivers['second-order'].checked(fields) : makeSecondOrder(fields, fields),
  },
  structured: {
    checked: (fields) =>
      structured({ ...inputOf(fields, 'K', 'B', 'C', 'D'), sampleTime: fields.sampleTime as 0 }),
    quick: (fields) =>
      isTestedLater(fields.K[0].matrix)
        ? revivers.structured.checked(fields)
        : makeStructured(fields, fields),
  },
};

export type Revival = keyof Reviver<System>;

export function reviveSystem(fields: System, revival: Revival): System {
  if (!Object.hasOwn(revivers, fields.kind))
    throw new DsysError(
      'BAD_JOB',
      `This version knows no system of the kind ${describe(fields.kind)}. Update descriptor-systems here.`,
    );
  return (revivers[fields.kind] as Reviver<System>)[revival](fields);
}
