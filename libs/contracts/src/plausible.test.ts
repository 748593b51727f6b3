import { expect, test } from 'vitest';
import { implausibleReadings } from './plausible.js';

test.each([
  [250, -125, []],
  [-2, 125, []],
  [null, null, []],
  [65_535, 0, ['pvKw']],
  [1600, 0, ['pvKw']],
  [-50, 0, ['pvKw']],
  [100, -126, ['batteryKw']],
  [NaN, Infinity, ['pvKw', 'batteryKw']],
])(
  'of %s kW of PV and %s kW of battery, 200 and 100 kW cannot give %j',
  (pvKw, batteryKw, names) => {
    expect(implausibleReadings({ pvKw: 200, batteryKw: 100 }, { pvKw, batteryKw })).toEqual(names);
  },
);
