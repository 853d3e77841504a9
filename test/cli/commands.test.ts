import { spawnSync } from 'node:child_process';
import { beforeAll, expect, test } from 'vitest';
import { parseFrequencies, parsePoints } from '../../src/cli/arguments.js';
import { load } from '../../src/index.js';
import { constrainedMassSpring } from '../../src/models/index.js';
import { commandPath, dsys, dsysJson, scratchFiles } from '../support/cli.js';
import { expectClose, transferAt } from '../support/oracle.js';
import { sweptError } from '../support/sweep.js';

const file = scratchFiles();
const chain = file('chain.mat');
beforeAll(() => expect(dsysJson('example', 'mass-spring', '--size', '50', '-o', chain).states).toBe(101));

test('info', () => {
  expect(dsysJson('info', chain)).toMatchObject({
    states: 101,
    inputs: 1,
    outputs: 3,
    sampleTime: 0,
    kind: 'dss',
    index: 3,
    stable: true,
  });
  expect(dsys('info', chain, '--set', 'A=-A').stdout).toMatch(/Stable +no, 98 poles/);
});

test('modes takes a band with units', () => {
  const all = dsysJson('modes', chain, '--count', '100').modes;
  const inBand = dsysJson('modes', chain, '--band', '10mHz,0.03Hz', '--count', '100').modes;
  expect(inBand.length).toBeGreaterThan(0);
  expect(inBand).toEqual(all.filter(({ frequencyHz }) => frequencyHz >= 0.01 && frequencyHz <= 0.03));
  expect(dsys('modes', chain, '--participants', '1').stdout).toMatch(/damping[^]*% +state \d+/);
  expect(dsys('modes', chain, '--band', '1hz,2').stderr).toMatch(/mHz, Hz/);
});

test('points may be complex, and frequencies may have a unit', () => {
  expect(parsePoints('2,-0.1+3i,1e-3-2e+2j,4i,-i,1e-3i')).toEqual([
    2,
    ...[
      [-0.1, 3],
      [1e-3, -200],
      [0, 4],
      [0, -1],
      [0, 1e-3],
    ].map(([re, im]) => ({ re, im })),
  ]);
  expect(() => parsePoints('1+2+3i')).toThrow(/not a number/);
  expect(parseFrequencies('3,2 kHz,5rad/s,inf')).toEqual([3, expect.closeTo(4000 * Math.PI, 9), 5, Infinity]);
  expect(
    dsysJson('reduce', chain, '--method', 'modal', '--order', '4', '--points', '0.1i,-1+2i').order,
  ).toBeLessThan(5);
});

test('reduce prints its evidence and writes the model', async () => {
  const { stdout, stderr } = dsys('reduce', chain, '--tolerance', '1e-3', '-o', file('small.mat'));
  expect(stdout).toMatch(/Order +6\nError bound +6\.0382e-4/);
  expect(stderr).toBe('');
  expect(
    sweptError(constrainedMassSpring(50), await load(file('small.mat')), [0.05, 0.16, 0.3]),
  ).toBeLessThan(6.0382e-4);
  const result = dsysJson(
    'reduce',
    chain,
    '--order',
    '4',
    '--method',
    'frequency-limited',
    '--band',
    '0,0.2',
    '--keep-stability',
    '--no-verify',
  );
  expect(result).toMatchObject({
    method: 'frequency-limited',
    order: 4,
    errorBound: null,
    measuredError: null,
    stable: true,
    warnings: [],
  });
  expect(result.hankelSingularValues).toHaveLength(98);
});

test('response', () => {
  const { frequencies, response } = dsysJson('response', chain, '--frequencies', '0.1,1');
  expect(frequencies).toEqual([0.1, 1]);
  expectClose(
    response[1].map(([[re, im]]) => ({ re, im })),
    transferAt(constrainedMassSpring(50), { re: 0, im: 1 }),
    1e-12,
  );
});

test('bad input exits with 2', async () => {
  for (const [args, status, message] of [
    [['reduce', file('missing.mat')], 2, /missing\.mat/],
    [['reduce', chain, '--order', 'six'], 2, /not a number/],
    [['reduce', chain, '--order', '2', '--tolerance', '1'], 2, /only one of/],
    [['shrink'], 2, /unknown command/],
  ]) {
    const outcome = dsys(...args);
    expect([outcome.status, outcome.stdout]).toEqual([status, '']);
    expect(outcome.stderr).toMatch(message);
  }
});

test('a terminal gets a progress bar', () => {
  const inTerminal = 'import pty, sys; pty.spawn(sys.argv[1:])';
  const { stdout } = spawnSync(
    'python3',
    ['-c', inTerminal, process.execPath, commandPath, 'response', chain, '--frequencies', '1,2'],
    { encoding: 'utf8' },
  );
  expect(stdout).toMatch(/\[#{10}\.{10}\] 50%/);
});

test('a computation that fails exits with 1', () => {
  dsys('example', 'heat', '--size', '4', '-o', file('active.mat'));
  const { status, stderr } = dsys('reduce', file('active.mat'), '--method', 'positive-real', '--set', 'C=-C');
  expect([status, stderr]).toEqual([1, expect.stringContaining('NOT_PASSIVE')]);
});

test('a refusal speaks of flags, and its remedy works', () => {
  const { status, stderr } = dsys('reduce', chain, '--order', '4', '--match-dc-gain');
  expect([status, stderr]).toEqual([2, expect.stringMatching(/not take --match-dc-gain\. Use --method spa/)]);
  expect(
    dsysJson('reduce', chain, '--order', '4', '--match-dc-gain', '--method', 'spa').verified.dcGain,
  ).toBe(true);
  expect(dsys('reduce', chain, '--max-iterations', '1.5').stderr).toMatch(/--max-iterations must be/);
  expect(dsys('reduce', chain, '--method', 'time-limited').stderr).toMatch(/needs --time-window/);
});

test('the flags and their help follow from the methods', () => {
  const help = dsys('help', 'reduce').stdout.replace(/\s+/g, ' ');
  expect(help).toMatch(/--gamma <number> the level of H-infinity balancing, above 1 \(hinf\)/);
  const feedthroughs = [[], ['--no-keep-feedthrough']].map(
    (flags) => dsysJson('reduce', chain, '--method', 'hna', '--order', '4', ...flags).measuredError,
  );
  expect(feedthroughs[1]).toBeLessThan(feedthroughs[0]);
});
