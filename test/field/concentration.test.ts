import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { StreamDecoder } from '@sunkeel/c37118';
import { Concentrator } from '@sunkeel/concentration';
import { parseSite, type ZoneSample } from '@sunkeel/contracts';
import { zoneOf } from '../../libs/concentration/src/testing/streams.js';
import { fieldFile } from '../support/field-data.js';

it("makes samples of a real stream's live PMU, shows its gap, and makes none of a dead one", () => {
  // The capture has no currents, so a second voltage stands in for one.
  const live = { pmu: 'p', station: 'PMU1', voltage: ['VA'], current: ['VB'] };
  const dead = { pmu: 'p', voltage: ['PMU2-PHS 1'], current: ['PMU2-PHS 2'] };
  const zones = [zoneOf('live', { lines: [live] }), zoneOf('dead', { lines: [dead] })];
  const pmus = [{ id: 'p', host: '127.0.0.1', idcode: 60 }];
  const samples: ZoneSample[] = [];
  let nowMs = 0;
  const concentrator = new Concentrator(
    parseSite({ pmus, feeders: [{ id: 'f', zones }] }),
    { speed: 1, now: () => nowMs },
    (sample) => samples.push(sample),
  );
  const input = concentrator.pmus.get('p')!;
  new StreamDecoder({
    onConfig: (config) => input.configure(config),
    onData: (frame) => {
      nowMs = frame.timeMs;
      input.take(frame);
    },
  }).push(readFileSync(fieldFile('c37118', '4in1_tcp.bin')));

  expect(new Set(samples.map(({ zone }) => zone))).toEqual(new Set(['live']));
  expect(input.screened).toEqual({ stat: 0, timeQuality: 0, range: 1342, flatLine: 0, spike: 0 });
  // A gap of 3.56 s in about 30.
  expect(samples.map(({ quality }) => quality[0]).join('')).toMatch(/^b?g*b?m{3,4}b?g+$/);
  // 3 × 100 V × 100 × cos 120°.
  for (const { pKw } of samples) expect(pKw ?? -15).toBeCloseTo(-15, 0);
});
