// The functions of the main entry point that build one model from several, or from data.
import * as d from '../../../src/index.js';
import { beside } from '../answers.js';
import { list, partner, rationals, rowOn, undoing } from '../makes.js';
import type { Table } from '../sweep.js';
import { changed, fixed, held, joined, restored } from '../units.js';
import { modelBack, valueAt } from '../values.js';

const fitMethods = [
  ...(['vector-fitting', 'aaa', 'loewner'] as const).map((method) => ({ method })),
  ...(['stiffness', 'damping', 'first-order'] as const).map((form) => ({ form })),
];

export const table: Table = {
  entry: '.',
  rows: [
    ...(['sum', 'difference', 'parallel'] as const).map((name) =>
      rowOn(name, rationals, (G, u, random) =>
        modelBack(d[name](u.system(G), u.system(partner(G, G.outputs, G.inputs, random))), u),
      ),
    ),
    rowOn('product, series', rationals, (G, u, random) => {
      const after = u.system(partner(G, G.outputs, G.outputs, random), {
        inputs: undoing(u.outputs(G.outputs), u),
      });
      return [d.product(after, u.system(G)), d.series(u.system(G), after)].map((model) =>
        modelBack(model, u),
      );
    }),
    rowOn('feedback', rationals, (G, u, random) => {
      const K = u.system(partner(G, G.inputs, G.outputs, random), {
        inputs: undoing(u.outputs(G.outputs), u),
        outputs: undoing(u.inputs(G.inputs), u),
      });
      return modelBack(d.feedback(u.system(G), K), u);
    }),
    rowOn('append, blockSystem', rationals, (G, u) => {
      const [H, rows, cols] = [u.system(G), u.outputs(G.outputs), u.inputs(G.inputs)];
      const back = (M) => restored(M, joined(rows, rows), joined(cols, cols), u.gain);
      return [
        d.append(H, H),
        d.blockSystem([
          [H, H],
          [H, H],
        ]),
      ].map((model) => modelBack(model, u, back));
    }),
    rowOn('transpose', rationals, (G, u) =>
      modelBack(d.transpose(u.system(G)), u, (M) =>
        restored(M, u.inputs(G.inputs), u.outputs(G.outputs), u.gain),
      ),
    ),
    rowOn('selectChannels', rationals, (G, u) => {
      const { factors, from } = u.inputs(G.inputs);
      const model = d.selectChannels(u.system(G), { inputs: [from.indexOf(0)] });
      return modelBack(model, u, (M) =>
        restored(M, u.outputs(G.outputs), fixed(1), u.gain * factors[from.indexOf(0)]),
      );
    }),
    {
      name: 'fromPolynomialModel',
      run(u, random) {
        const side = (degree: number, rows, cols, factor: number) => ({
          coefficients: list(degree + 1, (k) => {
            const size = held(1, factor * u.time ** -k);
            return changed(random.matrix(rows.from.length, cols.from.length), rows, cols, size);
          }),
        });
        const [x, e, inputs, outputs] = [u.states(3), u.equations(3), u.inputs(2), u.outputs(2)];
        const { model, warnings } = d.fromPolynomialModel({
          T: side(2, e, x, 1),
          U: side(1, e, inputs, u.gains.B),
          V: side(0, outputs, x, u.gains.C),
          W: side(0, outputs, inputs, u.gain),
        });
        return { model: modelBack(model, u), warnings };
      },
    },
    ...fitMethods.map((options) =>
      rowOn(
        `fit: ${Object.values(options)}`,
        'form' in options ? 'single roots cascade' : 'standard roots index-1 wide',
        (G, u) => {
          const frequencies = list(40, (k) => 0.02 * 1.2 ** k);
          const H = 'form' in options && G.kind === 'ss' ? d.difference(G, G.D) : G;
          const response = frequencies.map((im) =>
            changed(valueAt(H, { re: 0, im }), u.outputs(G.outputs), u.inputs(G.inputs), u.gain),
          );
          const data = { frequencies: frequencies.map((w) => w * u.time), response };
          const { model, order, stable, peakGain, fitError, warnings } = d.fit(data, {
            ...options,
            relativeTolerance: 1e-8,
          });
          // On exact data, AAA's spare pole lies wherever rounding puts it, and may or may not be needed.
          const states = 'method' in options && options.method === 'aaa' ? order <= 7 : order;
          return {
            model: modelBack(model, u),
            states,
            stable,
            errors: beside([peakGain / u.gain, fitError / u.gain]),
            warnings,
          };
        },
        { changes: ['time', 'gain', 'order'], tolerance: 1e-6, cases: 1 },
      ),
    ),
  ],
};
