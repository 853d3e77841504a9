// The functions of /matlab that take the matrices of a model.
import { dss, poles } from '../../../src/index.js';
import { addProduct, negate, timesTranspose } from '../../../src/linalg/arithmetic.js';
import { identity, transpose } from '../../../src/linalg/dense.js';
import * as m from '../../../src/matlab/index.js';
import { massMatrix } from '../../../src/systems/state-space/system.js';
import { list, rowOn, samePorts, stateSpaces, withHiddenStates } from '../makes.js';
import type { Table } from '../sweep.js';
import { dual, posed, restored, type Change, type Units } from '../units.js';
import { equationsOf, gramianBack, modelBack, rootsBack } from '../values.js';

const [regular, sampled] = ['standard descriptor cascade modes passive', 'sampled passive-sampled'];
/** Orthogonal forms are accurate only beside the largest entry, so the units of single states would show. */
const orthogonal = { changes: ['time', 'order'] as Change[] };

/** A, E and B in the new units, but for the gain, which is left to the right side or the weights. */
function matrices(G, u: Units) {
  const [x, e, inputs, rate] = [u.states(G.states), equationsOf(G, u), u.inputs(G.inputs), u.rate(G)];
  return {
    x,
    e,
    inputs,
    rate,
    A: posed(G.A, e, x, rate),
    E: G.E ? posed(G.E, e, x) : [],
    B: posed(G.B, e, inputs, rate),
  };
}

const lyapunovRow = (name: string, makes: string, solve) =>
  rowOn(name, makes, (G, u) => {
    const { x, e, rate, A, E } = matrices(G, u);
    const X = solve(A, E, posed(timesTranspose(G.B, G.B), e, e, u.gain * rate));
    return { X: restored(X, dual(x), dual(x), u.gain), warnings: m.warningsOf(X) };
  });

const factorRow = (name: string, makes: string, solve) =>
  rowOn(
    name,
    makes,
    (G, u) => {
      const { A, E = [], B } = u.system(G);
      return gramianBack(transpose(solve(A, E, B)), u.states(G.states), u.gains.B * Math.sqrt(u.rate(G)));
    },
    samePorts,
  );

const riccatiRow = (name: string, makes: string, solve) =>
  rowOn(name, makes, (G, u) => {
    const { x, inputs, rate, A, E, B } = matrices(G, u);
    const [Q, R] = [x, inputs].map((side) => posed(identity(side.from.length), side, side, u.gain * rate));
    const result = solve(A, E, B, Q, R, u.labels(G));
    const [K, closed] = [result[name === 'lqr' ? 0 : 1], result[2]];
    return {
      K: restored(K, dual(inputs), x),
      poles: rootsBack(closed, G, u),
      warnings: m.warningsOf(result),
    };
  });

/** With one input the gain is unique. */
const placeRow = (name: string, solve) =>
  rowOn(
    name,
    'single cascade integrating',
    (G, u) => {
      const { x, inputs, A, B } = matrices(G, u);
      return restored(
        solve(
          A,
          B,
          list(G.states, (k) => -0.4 * (k + 1) * u.time),
        ),
        dual(inputs),
        x,
      );
    },
    { changes: ['time', 'ports', 'states', 'order'], tolerance: 1e-6 },
  );

const isSlow =
  (u: Units) =>
  ({ re, im }) =>
    Math.hypot(re, im) < 1.234 * u.time;

export const table: Table = {
  entry: './matlab',
  rows: [
    lyapunovRow('lyap', regular, (A, E, Q) => m.lyap(A, Q, [], E)),
    lyapunovRow('dlyap', sampled, (A, E, Q) => m.dlyap(A, Q, [], E)),
    lyapunovRow('glyap', regular, m.glyap),
    lyapunovRow('gdlyap', sampled, m.gdlyap),
    lyapunovRow('genleq', regular, (A, E, Q) => m.genleq(3, A, E, negate(Q), 0, 1)),
    factorRow('lyapchol', regular, (A, E, B) => m.lyapchol(A, B, E)),
    factorRow('dlyapchol', sampled, (A, E, B) => m.dlyapchol(A, B, E)),
    factorRow('gplyap', regular, m.gplyap),
    factorRow('gpdlyap', sampled, m.gpdlyap),
    rowOn(
      'gram',
      `${regular} ${sampled}`,
      (G, u) => {
        const [H, x, root] = [u.system(G), u.states(G.states), Math.sqrt(u.rate(G))];
        return [
          gramianBack(transpose(m.gram(H, 'cf')), x, u.gains.B * root),
          gramianBack(transpose(m.gram(H, 'of')), dual(x), u.gains.C / root),
        ];
      },
      samePorts,
    ),
    rowOn(
      'gram: not factored',
      `${regular} ${sampled}`,
      (G, u) => {
        const [X, x] = [m.gram(u.system(G), 'c'), dual(u.states(G.states))];
        return restored(restored(X, x, x, u.gains.B * u.rate(G)), undefined, undefined, u.gains.B);
      },
      samePorts,
    ),
    rowOn('gsylv', 'descriptor', (G, u, random) => {
      const [{ x, e, A, E }, y, f] = [matrices(G, u), u.axis('states', 'y', 2), u.axis('states', 'f', 2)];
      const [B, F] = [posed(random.matrix(2, 2), f, y, u.time), posed(identity(2), f, y)];
      const [first, second] = [u.time, 1].map((rate) =>
        posed(random.matrix(G.states, 2), e, y, u.gain * rate),
      );
      const [R, L] = m.gsylv(A, B, first, E, F, second);
      return [restored(R, dual(x), y, u.gain), restored(L, e, dual(f), u.gain)];
    }),
    riccatiRow('icare', `${regular} unstable integrating`, (A, E, B, Q, R) => m.icare(A, B, Q, R, [], E)),
    riccatiRow('idare', `${sampled} sampled-unstable`, (A, E, B, Q, R) => m.idare(A, B, Q, R, [], E)),
    riccatiRow('lqr', `${regular} ${sampled} unstable`, (A, E, B, Q, R, { sampleTime }) =>
      m.lqr(m.dss(A, B, transpose(B), 0, E, sampleTime), Q, R),
    ),
    placeRow('place', (A, B, wanted) => m.place(A, B, wanted)[0]),
    placeRow('gplace', (A, B, wanted) => m.gplace(A, [], B, wanted)),
    placeRow('sysplace', (A, B, wanted) => m.sysplace(A, B, wanted)[0]),
    rowOn('gstab', 'unstable unstable-descriptor sampled-unstable', (G, u) => {
      const F = restored(m.gstab(u.system(G)), dual(u.inputs(G.inputs)), u.states(G.states), 1 / u.gains.B);
      const closed = dss({ A: addProduct(G.A, 1, G.B, F), E: G.E, B: G.B, C: G.C, sampleTime: G.sampleTime });
      return poles(closed).finite.every(({ re, im }) => (G.sampleTime ? Math.hypot(re, im) < 1 : re < 0));
    }),
    rowOn(
      'schur, ordschur, ordeig',
      'standard unstable passive',
      (G, u) => {
        const [U, T] = m.schur(u.system(G).A);
        const chosen = m.ordeig(T).map(isSlow(u));
        return rootsBack(m.ordeig(m.ordschur(U, T, chosen)[1]).slice(0, chosen.filter(Boolean).length), G, u);
      },
      orthogonal,
    ),
    rowOn(
      'qz, ordqz',
      'descriptor',
      (G, u) => {
        const { A, E } = matrices(G, u);
        const [AA, BB, Q, Z] = m.qz(A, E);
        const chosen = m.ordeig(AA, BB).map(isSlow(u));
        const [S, T] = m.ordqz(AA, BB, Q, Z, chosen);
        return rootsBack(m.ordeig(S, T).slice(0, chosen.filter(Boolean).length), G, u);
      },
      orthogonal,
    ),
    rowOn(
      'qzord',
      'unstable unstable-descriptor',
      (G, u) => {
        const { A, E } = matrices(G, u);
        const [, , , , values, count] = m.qzord(A, E);
        return rootsBack(values.slice(0, count), G, u);
      },
      orthogonal,
    ),
    rowOn(
      'kronscf, kstair',
      'index-1 index-2 improper',
      (G, u) => {
        const { A, E } = matrices(G, u);
        return [m.kronscf(A, E)[2], m.kstair(A, E)[4]];
      },
      orthogonal,
    ),
    rowOn('seig', stateSpaces, (G, u) => {
      const { A, E } = u.system(G);
      const [values, counts, structure] = m.seig(A, E);
      return {
        finite: rootsBack(
          values.filter(({ re }) => re < Infinity),
          G,
          u,
        ),
        counts,
        structure,
      };
    }),
    rowOn(
      'gszero',
      stateSpaces,
      (G, u) => {
        const H = u.system(G);
        const [finite, ...structure] = m.gszero(H.A, massMatrix(H), H.B, H.C, H.D);
        return { finite: rootsBack(finite, G, u), structure };
      },
      { tolerance: 1e-6 },
    ),
    rowOn('gsminr', 'standard descriptor index-1 improper', (G, u, random) => {
      const H = u.system(withHiddenStates(G, random));
      const [A, E, B, C, D, removed] = m.gsminr(3, H.A, massMatrix(H), H.B, H.C, H.D);
      return { model: modelBack(dss({ A, E, B, C, D }), u), removed };
    }),
    rowOn('gsystr', 'descriptor index-1 improper', (G, u) => {
      const H = u.system(G);
      const [A, E, B, C] = m.gsystr(1, H.A, massMatrix(H), H.B, H.C) as never[];
      return modelBack(dss({ A, E, B, C, D: H.D }), u);
    }),
  ],
};
