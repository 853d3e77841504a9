// Mechanical and electrical models in SI units.
import { typedCase } from '../typed.js';
import { grid, list } from './designs.js';

const diagonal = (values) => grid(values.length, values.length, (i, j) => (i === j ? values[i] : 0));
const beside = (...blocks) => blocks[0].map((_, i) => blocks.flatMap((block) => block[i]));
const scaled = (factor: number, M) => M.map((row) => row.map((x) => x && factor * x));
const unit = (size: number, place: number) => list(size, (k) => Number(k === place));
const columns = (vectors) => grid(vectors[0].length, vectors.length, (i, j) => vectors[j][i]);
const noFeedthrough = (B, C) => grid(C.length, B[0].length, () => 0);

/** The nodal matrix of a chain whose link k joins node k to the one before it, or the first to the ground. */
const chainOf = (links) =>
  grid(links.length, links.length, (i, j) =>
    i === j ? links[i] + (links[i + 1] ?? 0) : Math.abs(i - j) === 1 ? -links[Math.max(i, j)] : 0,
  );

/** E x' = A x + B u with a diagonal E, as it stands or divided through. */
function firstOrder(random, masses, A, B, C) {
  const D = noFeedthrough(B, C);
  if (random.chance(0.5)) return { form: 'ss', E: diagonal(masses), A, B, C, D };
  const divided = (M) => M.map((row, i) => row.map((x) => x / masses[i]));
  return { form: 'ss', A: divided(A), B: divided(B), C, D };
}

/** Typical masses in kg and stiffnesses in N/m. */
const structures = {
  resonator: [1e-11, 1],
  'disk drive': [1e-3, 1e5],
  machine: [50, 1e8],
  building: [1e6, 1e9],
};

function massChain(random, about: string) {
  const [mass, stiffness] = structures[about];
  const n = random.whole(2, 6);
  const masses = list(n, () => mass * random.decades(-1, 1));
  const springs = list(n, () => stiffness * random.decades(-1.5, 1.5));
  const ratio = random.decades(-4, -1);
  const dampers = springs.map((spring) => ratio * Math.sqrt(spring * mass) * random.decades(-0.5, 0.5));
  const [K, D] = [springs, dampers].map(chainOf);
  const B = columns(list(random.whole(1, 2), () => unit(n, random.whole(0, n - 1))));
  const sensed = list(random.whole(1, 2), () => unit(2 * n, random.whole(0, 2 * n - 1)));
  if (random.chance(0.3)) {
    const [C, Cv] = [0, n].map((from) => sensed.map((row) => row.slice(from, from + n)));
    return typedCase(about, { form: 'second order', M: diagonal(masses), D, K, B, C, Cv }, random);
  }
  const ones = list(n, () => 1);
  const A = [...beside(scaled(0, K), diagonal(ones)), ...beside(scaled(-1, K), scaled(-1, D))];
  return typedCase(
    about,
    firstOrder(random, [...ones, ...masses], A, [...scaled(0, B), ...B], sensed),
    random,
  );
}

/** Current, motor speed, twist of the shaft, load speed, and load angle, which integrates. */
function drive(random) {
  const [L, R, torque] = [random.decades(-6, -2), random.decades(-1, 1), random.decades(-2.5, 0)];
  const [motor, load] = [random.decades(-7, -3), random.decades(-6, -1)];
  const [k, c, friction] = [random.decades(1, 5), random.decades(-4, -1), random.decades(-7, -4)];
  const A = [
    [-R, -torque, 0, 0, 0],
    [torque, -c - friction, -k, c, 0],
    [0, 1, 0, -1, 0],
    [0, c, k, -c, 0],
    [0, 0, 0, 1, 0],
  ];
  const model = firstOrder(random, [L, motor, 1, load, 1], A, columns([unit(5, 0)]), [unit(5, 4)]);
  return typedCase('drive', model, random, { integrators: 1 });
}

export function mechanical(random, seed: number) {
  const about = Object.keys(structures)[seed % 5];
  return about ? massChain(random, about) : drive(random);
}

/** Typical values in ohm, henry and farad. */
const circuits = {
  chip: [20, 1e-10, 1e-14],
  board: [0.5, 1e-8, 1e-11],
  audio: [100, 1e-2, 1e-7],
  grid: [0.05, 1e-3, 1e-5],
};

/**
 * A ladder with R and L in each link, and C and a leak at each node, driven by a voltage. In nodal form the source has
 * its own node and current. Some nodes then lack C, which gives index 1, and a C across the source gives index 2.
 */
export function electrical(random, seed: number) {
  const [about, typical] = Object.entries(circuits)[seed % 4];
  const n = random.whole(2, 5);
  const [R, L, C] = typical.map((value) => list(n, () => value * random.decades(-1, 1)));
  const leaks = list(n, (k) =>
    k === n - 1 ? Math.sqrt(C[k] / L[k]) * random.decades(-3, 0) : random.decades(-9, -5),
  );
  const incidence = grid(n, n, (node, link) => Number(node === link) - Number(node + 1 === link));
  const A = [
    ...beside(scaled(-1, diagonal(leaks)), incidence),
    ...beside(scaled(-1, columns(incidence)), scaled(-1, diagonal(R))),
  ];
  const sensed = random.pick([[n - 1], [n], [n - 1, n]]);
  if (seed % 8 < 4) {
    const outputs = sensed.map((k) => unit(2 * n, k));
    return typedCase(about, firstOrder(random, [...C, ...L], A, columns([unit(2 * n, n)]), outputs), random);
  }
  const [size, source, current] = [2 * n + 2, 2 * n, 2 * n + 1];
  const whole = grid(size, size, (i, j) => A[i]?.[j] ?? 0);
  [whole[n][source], whole[source][n], whole[source][current], whole[current][source]] = [1, -1, 1, -1];
  const capacitors = C.map((value, k) => (k === n - 1 && random.chance(0.5) ? 0 : value));
  const E = diagonal([...capacitors, ...L, random.chance(0.5) ? C[0] : 0, 0]);
  const [B, outputs] = [columns([unit(size, current)]), sensed.map((k) => unit(size, k === n ? current : k))];
  return typedCase(
    `${about}, nodal`,
    { form: 'ss', E, A: whole, B, C: outputs, D: noFeedthrough(B, outputs) },
    random,
  );
}
