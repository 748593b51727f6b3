import { expect, it } from 'vitest';
import { METHOD_NAMES, METHOD_SETTINGS } from '@sunkeel/contracts';
import { settingWarnings, supportingChannels } from './methods.js';

const channel = (name: string, quantity: string) => ({ name, quantity, unit: null });
const INPUT = { channels: [channel('P', 'activePower')], rateHz: 10, seconds: 300 };

it.for([
  ['oscillation', { minHz: 0.02 }, /minHz=0.02 has no effect below 0.067 Hz.*windowSeconds=200/],
  ['oscillation', { minHz: 0.01, windowSeconds: 300 }, /The signal is too short/],
  ['oscillation', { minHz: 6 }, /leaves nothing to search/],
  ['oscillation', { maxHz: 20 }, /nothing above 4.8 Hz/],
  ['oscillation', { windowSeconds: 600 }, /beyond the 300 s of signal/],
  ['oscillation', { minHz: 2, combinations: [[1, 3]] }, /order 3/],
  ['events', { sagPercent: 10 }, /no channel is a voltage/],
  ['incidents', { regimes: 1 }, /at least 2/],
] as const)('warns once of %s with %o', ([method, set, warning]) => {
  expect(settingWarnings(method, METHOD_SETTINGS[method].parse(set), INPUT)).toEqual([
    expect.stringMatching(warning),
  ]);
});

it('does not warn of defaults, or of a setting that has its effect', () => {
  for (const method of METHOD_NAMES) {
    const input = { ...INPUT, seconds: 5 };
    expect(settingWarnings(method, METHOD_SETTINGS[method].parse({}), input)).toEqual([]);
  }
  const slow = METHOD_SETTINGS.oscillation.parse({ minHz: 0.02, windowSeconds: 200 });
  expect(settingWarnings('oscillation', slow, INPUT)).toEqual([]);
});

it("reads the rest of a chosen channel's terminal for the energy flow, and no other terminal", () => {
  const all = ['G1', 'G2'].flatMap((name) => [
    channel(`${name} P`, 'activePower'),
    channel(`${name} Q`, 'reactivePower'),
    channel(`${name} V`, 'voltage'),
    channel(`${name} Angle`, 'angle'),
    channel(`${name} Frequency`, 'frequency'),
  ]);

  expect(supportingChannels('oscillation', [all[0]], all)).toEqual(
    all.slice(1, 4).map((each) => ({ ...each, supporting: true })),
  );
});
