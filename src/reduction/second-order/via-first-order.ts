// Any first-order method, on a second-order model: reduce the first-order form, and convert the result back.
import { DsysError } from '../../../lib/errors.js';
import { toStandardStateSpace } from '../../analysis/structure/realization.js';
import { toStateSpace } from '../../systems/any-system.js';
import type { SecondOrderSystem } from '../../systems/second-order/second-order.js';
import { toDenseSystem } from '../../systems/state-space/system.js';
import { errorPeaks } from '../measure.js';
import type { Candidate, Method, Reducer } from '../reducer.js';
import { hasForm } from '../structured/problem.js';
import { toSecondOrder } from './conversion.js';

function converted(first: Candidate): Candidate<SecondOrderSystem> {
  const { model, warnings } = toSecondOrder(first.model);
  const rounding = () =>
    first.stable
      ? errorPeaks(
          toStandardStateSpace(first.model).model,
          toDenseSystem(toStateSpace(model), 'reduce'),
          model.sampleTime !== 0,
        )[0].gain
      : 0;
  const note = `A first-order model of ${first.order} states was converted back, so D and K are not symmetric.`;
  return {
    ...first,
    model,
    order: model.coordinates,
    measureError: () => first.measureError() + rounding(),
    notes: [...(first.notes ?? []), note],
    warnings: [...(first.warnings ?? []), ...warnings],
  };
}

function inCoordinates(inner: Reducer, inputs: number): Reducer<SecondOrderSystem> {
  const { bound, buildToTolerance } = inner;
  // Each input needs a coordinate of its own.
  const coordinates = (states: number) => states && Math.max(inputs, Math.ceil(states / 2));
  const statesFor = (order: number) =>
    inner.orders.findLast((states) => coordinates(states) <= order) ?? inner.orders[0];
  return {
    ...inner,
    orders: [...new Set(inner.orders.map(coordinates))],
    bound: bound && ((order) => bound(statesFor(order))),
    build: (order) => converted(inner.build(statesFor(order))),
    buildToTolerance: buildToTolerance && ((tolerance) => converted(buildToTolerance(tolerance))),
  };
}

export function keepingForm(method: Method): Method {
  return {
    ...method,
    prepare(system, options) {
      if (!hasForm(system)) return method.prepare(system, options);
      if (system.kind === 'structured')
        throw new DsysError(
          'UNSUPPORTED',
          `The method ${method.name} cannot keep the form of a structured system. Use bt or moments, or reduce toStateSpace(system).`,
        );
      const inner = method.prepare(toStateSpace(system), options) as Reducer | undefined;
      return inner && inCoordinates(inner, system.inputs);
    },
  };
}
