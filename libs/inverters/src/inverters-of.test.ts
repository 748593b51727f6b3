import { expect, test } from 'vitest';
import { derSchema, parseStrictly } from '@sunkeel/contracts';
import { invertersOf } from './inverters-of.js';
import { warningsOf } from './warnings.js';

const host = '192.0.2.1';
const derWith = (keys: object) =>
  parseStrictly(derSchema, { id: 'a', pvKw: 10, batteryKw: 5, batteryKwh: 5, ...keys }, 'It');

test("the site file's keys come before the profile's, and those before the defaults", () => {
  const inverters = [{ profile: 'kostal-plenticore', host, unitId: 5 }];
  expect(invertersOf(derWith({ inverters }))[0].config).toMatchObject({
    role: 'hybrid',
    port: 1502,
    unitId: 5,
    timeoutSeconds: 5,
  });
});

test.each([
  [[{ host }], 'inverters[0].role: is needed without a profile'],
  [[{ role: 'hybrid' }], 'inverters[0].host: is missing'],
  [[{ role: 'hybrid', host, serial: { path: 'COM3' } }], 'stands in place of host'],
  [[{ role: 'hybrid', host, rtu: true, unitId: 0 }], 'unitId: must not be 0'],
  [[{ role: 'hybrid', host, modules: { charge: 3 } }], 'needs both charge and discharge'],
  [[{ profile: 'sungrow-sh', host, powerFrom: 802 }], 'powerFrom: is for SunSpec'],
  [[{ role: 'pv', host }], 'has no battery among its inverters'],
  [[{ profile: 'sma-sunny-island', host }], 'has no PV among its inverters'],
  [[{ profile: 'sma-sunny-island', host, role: 'hybrid' }], 'has no PV, so its role is not hybrid'],
  [Array(2).fill({ profile: 'sungrow-sh', host }), 'has 2 batteries'],
  [['pv', 'battery'].map((role) => ({ role, host })), 'A hybrid is named once'],
  [[{ profile: 'sungrow-sh', host, role: 'meter' }], 'role: cannot be meter with a profile'],
  [['meter', 'battery'].map((role) => ({ role, host })), 'has no PV among its inverters'],
  [['meter', 'pv'].map((role) => ({ role, host })), 'has no battery among its inverters'],
  [
    ['hybrid', 'meter', 'meter'].map((role) => ({ role, host })),
    'has 2 devices with "role: meter"',
  ],
])('the inverters %j are refused', (inverters, message) => {
  expect(() => invertersOf(derWith({ inverters }))).toThrow(message);
});

// The pairs are those of the studies that speed.ts lists: under 10 s over the limit, or over 50.
test.each([
  [10, 1, 0.5, false],
  [10, 1, 4, false],
  [20, 2, 0.5, false],
  [30, 3, 0.5, false],
  [5, 1, 0.5, true],
  [10, 2, 0.5, true],
  [10, 1, 6, true],
  [20, 3, 0.5, true],
])(
  'at %d %% a minute, a delay of %d s and a lag of %d s are too slow: %s',
  (limit, delay, lag, slow) => {
    const der = derWith({
      inverters: [{ role: 'hybrid', host }],
      rampLimitPercentPerMinute: limit,
      response: { delaySeconds: delay, lagSeconds: lag },
    });
    expect(warningsOf(der).join().includes('too slow')).toBe(slow);
  },
);

test('an export rule with no meter is warned of', () => {
  const rules = [{ id: 'cap', kind: 'export', limitKw: 3 }];
  const warnings = (...roles: string[]) =>
    warningsOf(derWith({ rules, inverters: roles.map((role) => ({ role, host })) }));
  expect(warnings('hybrid')).toEqual([expect.stringContaining('No load is then assumed')]);
  expect(warnings('hybrid', 'meter')).toEqual([]);
});

test('curtailment is warned of where the PV is behind a profile, and not where only the battery is', () => {
  const warnings = (...inverters: object[]) => warningsOf(derWith({ curtailment: {}, inverters }));
  expect(warnings({ profile: 'kostal-plenticore', host })).toEqual([
    expect.stringContaining('its PV at 192.0.2.1:1502 unit 71 cannot be limited'),
  ]);
  const battery = { profile: 'kostal-plenticore', role: 'battery', host };
  expect(warnings(battery, { role: 'pv', host })).toEqual([]);
});
