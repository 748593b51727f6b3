import { expect, it } from 'vitest';
import { siteOf } from '../../../../test/support/site.js';
import { parseSite } from '../config/parse-site.js';

const terminal = { id: 'head', pmu: 'pmu-a', voltage: ['V1'] };
const watch = { id: 'fo', method: 'oscillation', channels: ['head'] };
const siteWith = (terminals: object[], watches: object[]) =>
  parseSite({ ...siteOf(['a']), analytics: { terminals, watches } });

it('watches nothing by default', () => {
  expect(parseSite(siteOf(['a'])).analytics.watches).toEqual([]);
});

it("fills in a terminal's feeder and a method's settings", () => {
  expect(siteWith([terminal], [watch]).analytics).toMatchObject({
    terminals: [{ feeder: 'f1' }],
    watches: [{ settings: { windowSeconds: 60 } }],
  });
});

it.for([
  [[{ ...terminal, pmu: 'x' }], [], 'no PMU has the id "x"'],
  [[{ ...terminal, feeder: 'x' }], [], 'no feeder has the id "x"'],
  [[{ ...terminal, current: ['A', 'B'] }], [], 'as many phasors as voltage'],
  [[terminal, terminal], [], 'another terminal'],
  [[terminal], [watch, watch], 'another watch'],
  [[], [watch], 'no terminal has the id "head"'],
  [[terminal], [{ ...watch, channels: ['head/p'] }], 'it has frequency, voltage, voltageAngle'],
  [
    [terminal],
    [{ ...watch, method: 'incidents', channels: ['head/frequency'] }],
    'must include a voltage',
  ],
  [[terminal], [{ ...watch, method: 'x' }], 'one of oscillation, ringdown'],
  [[terminal], [{ ...watch, settings: { window: 1 } }], 'is not a known key'],
  [[terminal], [{ ...watch, settings: { windowSeconds: 900 } }], 'at least windowSeconds'],
] as [object[], object[], string][])('refuses case %#', ([terminals, watches, message]) => {
  expect(() => siteWith(terminals, watches)).toThrow(message);
});
