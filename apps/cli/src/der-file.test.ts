import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../../test/support/cli.js';
import { readDerFile, withDerFile } from './der-file.js';
import { plantOf } from './plant-flags.js';
import { settingsOf } from './studies/settings.js';

const derFile = join(scratchFolder(), 'der.yaml');
function written(text: string): string {
  writeFileSync(derFile, text);
  return derFile;
}

it("reads a gateway's own file, and leaves out its inverters", () => {
  const der = readDerFile(
    written(`version: 1
topicPrefix: a/b
der: { id: roof, pvKw: 50, inverters: [{ host: roof.invalid, profile: gone.yaml, role: pv }] }`),
  );
  expect(der).toMatchObject({ id: 'roof', pvKw: 50, batteryKw: 0 });
  expect(der).not.toHaveProperty('inverters');
});

it('names every error, with its key and its line', () => {
  const file = written(`der:
  pvKW: 100
  rules:
    - { id: a, kind: slope, upSeconds: 360 }
    - { id: b, kind: cap }`);
  for (const error of [
    `${file} has 4 errors`,
    'der.pvKW: is not a known key (line 2)',
    'der.pvKw: is missing',
    'der.rules[0].bandKw: is missing. Give it, or bandPercent (line 4)',
    'der.rules[1].kind: must be one of change, range, slope, export (line 5)',
  ]) {
    expect(() => readDerFile(file)).toThrow(error);
  }
});

it.each([
  ['feeders: []', 'it is a site file'],
  ['pvKw: 100', 'der: is missing'],
  [
    'der: { pvKw: 9, inverters: [{ host: a, role: hybrid }] }',
    "the file's inverters have a battery",
  ],
  [
    'der: { pvKw: 9, sunspec: { pv: { host: a }, battery: { host: a } } }',
    'der.batteryKw: is missing',
  ],
])('refuses %j', (text, cause) => {
  expect(() => readDerFile(written(text))).toThrow(cause);
});

it('lets flags override the file, and adds no battery or ramp limit of its own', () => {
  written('der: { pvKw: 100, rules: [{ id: a, kind: export, limitPercent: 30 }] }');
  const derOf = (flags: object) => settingsOf(withDerFile({ derFile, ...flags })).der;

  expect(derOf({ pvKw: 50 })).toMatchObject({ pvKw: 50, batteryKw: 0, batteryKwh: 0 });
  expect(derOf({}).rampLimitPercentPerMinute).toBeUndefined();
  expect(derOf({ batteryKw: 5, batteryKwh: 7 })).toMatchObject({ batteryKw: 5, batteryKwh: 7 });
  expect(() => derOf({ batteryKwh: 7 })).toThrow(
    /der.yaml with these flags[^]*der.batteryKw: must be given/,
  );
});

it("gives the simulated battery the file's response, unless a flag says otherwise", () => {
  written(
    'der: { pvKw: 9, batteryKw: 9, batteryKwh: 2, response: { delaySeconds: 2.6, lagSeconds: 0, gain: 0.9 } }',
  );
  const batteryOf = (flags: object) => plantOf(withDerFile({ derFile, ...flags })).battery;

  expect(batteryOf({})).toEqual({ delaySeconds: 3, lagSeconds: 0, gain: 0.9 });
  expect(batteryOf({ batteryDelay: 0 })).toEqual({ delaySeconds: 0, lagSeconds: 0, gain: 0.9 });
  expect(batteryOf({ plant: 'ideal' })).toEqual({ delaySeconds: 0, lagSeconds: 0, gain: 1 });
});
