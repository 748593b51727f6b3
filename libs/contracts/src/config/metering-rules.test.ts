import { expect, it } from 'vitest';
import { parseSite } from './parse-site.js';

const pmu = { id: 'p', host: '127.0.0.1', idcode: 1 };
const line = { pmu: 'p', voltage: ['V1'], current: ['I1'] };
const der = { id: 'd', pvKw: 1, batteryKw: 1, batteryKwh: 1 };
const listening = { ...pmu, transport: 'udp-spontaneous', listenPort: 4713 };

it.each([
  ['pmus[0].listenPort: is needed', [{ ...pmu, transport: 'tcp-udp' }], {}],
  ['pmus[0].configPort: has no meaning', [{ ...pmu, configPort: 1 }], {}],
  ['pmus[1].idcode: "p" has the same', [listening, { ...listening, id: 'q' }], {}],
  ['zones[0].lines: needs at least one', [pmu], { lines: [] }],
  ['zones[0].meter: a zone has lines or a meter', [pmu], { meter: 'm' }],
  ['lines[0].pmu: no PMU has the id "x"', [pmu], { lines: [{ ...line, pmu: 'x' }] }],
  ['lines[0].voltage: must name three', [pmu], { lines: [{ ...line, voltage: ['A', 'B'] }] }],
  ['lines[0].current: must name as many', [pmu], { lines: [{ ...line, current: [] }] }],
  ['lines[0]: names the phasor "V1" twice', [pmu], { lines: [{ ...line, current: ['V1'] }] }],
  ['lines[0].channels.IA: is not among', [pmu], { lines: [{ ...line, channels: { IA: {} } }] }],
])('refuses a site with the error %s', (message, pmus, metering) => {
  const zones = [{ id: 'a', lines: [line], der, ...metering }];

  expect(() => parseSite({ pmus, feeders: [{ id: 'f', zones }] })).toThrow(message);
});
