import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { InputError } from '@sunkeel/contracts';
import { loadProfile } from './load-profile.js';

const folder = mkdtempSync(join(tmpdir(), 'sunkeel-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

function load(text: string | Buffer) {
  writeFileSync(join(folder, 'own.yaml'), text);
  return loadProfile(join(folder, 'own.yaml'));
}

const changed = (line: string) => `extends: kostal-plenticore\n${line}\n`;
const BATTERY = `name: B
batteryWatts: [{ address: 1, type: int16 }]
socPercent: [{ address: 2, type: uint16 }]
set: [{ address: 3, type: int16, value: watts }]
`;

test('a profile that extends another replaces only the keys that it gives, in UTF-16 too', () => {
  const profile = load(Buffer.from(`\ufeff${changed('watchdogSeconds: 90')}`, 'utf16le'));
  expect(profile).toMatchObject({ watchdogSeconds: 90, link: { port: 1502, unitId: 71 } });
});

test.each([
  [BATTERY, 'watchdogSeconds: is missing'],
  [BATTERY, 'release: is missing'],
  [`${BATTERY}release: []\nwatchdogSeconds: none`, 'release: is empty, and there is no watchdog'],
  ['name: Nothing', 'pvWatts: is missing'],
  [
    changed('pvWatts: [{ adress: 1, type: int16 }]'),
    'pvWatts[0].adress: is not a known key (line 2)',
  ],
  [changed('pvWatts: [{ address: 1 }]'), 'pvWatts[0].type: is missing'],
  [changed('pvWatts: [{ address: 65535, type: int32 }]'), 'leaves no room'],
  [changed('pvWatts: [{ model: 103, point: Watts }]'), 'is not known in model 103 (known: W, DCW)'],
  [changed('pvWatts: [{ model: 103, point: toString }]'), 'is not known in model 103'],
  [changed('pvWatts: [{ model: 103, point: W, modules: [1] }]'), 'only for the point DCW'],
  [changed('pvWatts: [{ address: 1, type: int16, absent: 0x80000000 }]'), 'absent: does not fit'],
  [
    changed('set: [{ address: 1, type: int32, function: 6, value: watts }]'),
    '6 writes one register',
  ],
  [changed('set: [{ address: 1, type: uint16, value: watts }]'), 'can be negative here'],
  [changed('set: [{ address: 1, type: int16, value: absWatts }]'), 'has no direction'],
  [changed('set: [{ address: 1, type: int16, value: 5 }]'), 'set: writes no power'],
  [
    changed('set: [{ address: 1, type: int16, value: watts, withPrevious: true }]'),
    'needs a write just before',
  ],
  [changed('idle: [{ address: 1, type: int16, value: 0 }]'), 'idle: stands in place of set'],
  [
    changed('take: [{ address: 1, type: uint16, value: 70000 }]'),
    'value: does not fit in a uint16',
  ],
  [changed('take: [{ address: 1, type: int16, value: watts }]'), 'must be a number in take'],
  ['extends: own.yaml', 'extends: goes round in a circle (line 1)'],
  ['extends: kostal', 'one of: kostal-plenticore, sma-sunny-island'],
  ['- 1', 'must be a set of keys and values'],
])('the faulty profile %# is refused with its cause', (text, message) => {
  expect(() => load(text)).toThrow(InputError);
  expect(() => load(text)).toThrow(message);
});
