import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import type { CommandView, EventView, ZoneSampleMessage } from '@sunkeel/contracts';
import { scratchFolder } from '../support/cli.js';
import { decidedThrough, startDemo } from '../support/demo.js';
import { fieldFile } from '../support/field-data.js';
import {
  expectAgreement,
  EXPORT_DER,
  liveAndStudied,
  SLOPE_DER,
} from '../support/live-and-studied.js';
import { rampsSeenByPmus } from '../support/pmu-output.js';
import { expectSmoothing } from '../support/smoothing.js';

const folder = scratchFolder();

it(
  'plays a measured day through the whole loop, and still has it after a restart',
  { tags: 'slow' },
  async () => {
    const day = fieldFile('solar', 'varennes_2014-07-17_very-variable.csv');
    const args = [
      '--irradiance',
      day,
      '--sensors',
      'VAR01,VAR09,VAR17',
      '--from',
      '11:00',
      '--speed',
      '200',
    ];
    const first = await startDemo(folder, args);
    onTestFinished(async () => void (await first.demo.stop()));
    await decidedThrough(first.api, Date.parse('2014-07-17T11:30:00-05:00'), 150_000);

    const events = await first.api.all<EventView>('/events?order=asc');
    const commands = await first.api.all<CommandView>('/commands?status=applied');
    expect(new Set(events.map(({ zone }) => zone))).toEqual(new Set(['z1', 'z2', 'z3']));
    expect(events[0].peak).toMatch(/^2014-07-17T16:/);
    expect(new Set(commands.map(({ der }) => der))).toEqual(new Set(['der1', 'der2', 'der3']));
    expectSmoothing(
      await first.api.all<ZoneSampleMessage>(
        '/feeders/demo-2014-07-17/zones/z1/power?order=asc&limit=1000',
      ),
    );
    const seen = await rampsSeenByPmus(first.api, 'demo-2014-07-17', '2014-07-17T16:30:00Z');
    console.log(JSON.stringify(seen));
    expect(seen.pvSecondsOver).toBeGreaterThan(1000);
    // A busy machine costs the gateways some cycles, which an idle one does not.
    expect(seen.secondsOver).toBeLessThan(seen.pvSecondsOver / 20);
    expect(await first.demo.stop()).toBe(0);

    const second = await startDemo(folder, args);
    onTestFinished(async () => void (await second.demo.stop()));
    const ids = (items: { id: string }[]) => items.map(({ id }) => id);
    expect(ids(await second.api.all('/events'))).toEqual(expect.arrayContaining(ids(events)));
    expect(ids(await second.api.all('/commands?status=applied'))).toEqual(
      expect.arrayContaining(ids(commands)),
    );
  },
);

it.each([
  ['a slope', SLOPE_DER],
  ['an export cap', EXPORT_DER],
])(
  'keeps %s through two measured hours, and reports what simulate finds',
  { tags: 'slow', timeout: 900_000 },
  async (name, flags) => {
    const day = fieldFile('solar', 'varennes_2014-07-17_very-variable.csv');
    const [header, ...rows] = readFileSync(day, 'utf8').trim().split('\n');
    const table = [header, ...rows.filter((row) => /T1[12]:/.test(row))];
    const args = [...flags, '--sensors', 'VAR01,VAR09,VAR17'];
    const result = await liveAndStudied(join(folder, name.replaceAll(' ', '-')), table, args, 200);

    const { live, studied, uncontrolled } = result;
    console.log(JSON.stringify({ live, studied, uncontrolled }));
    expectAgreement(result);
  },
);
