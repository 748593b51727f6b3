import { expect, it } from 'vitest';
import type { AuditView, CommandView, EventView, IntervalView } from '@sunkeel/contracts';
import { ScaledClock } from '@sunkeel/platform';
import { startController } from '../../apps/controller/src/index.js';
import { startDetector } from '../../apps/detector/src/index.js';
import { startEstimator } from '../../apps/estimator/src/index.js';
import { Centre } from '../support/centre.js';
import { decidedThrough } from '../support/demo.js';
import { eventually } from '../support/eventually.js';
import { insertEvents } from '../support/rows.js';
import { samplesOf, secondsAfterStart, START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const DAY = 86_400;
const clockAt = (second: number) => new ScaledClock(1, START_MS + second * 1000, Date.now());

it('stores each cloud once, and no interval over another, when the settings change in mid-interval', async () => {
  // PV falls by 60 kW over ten seconds from second 330, and comes back from second 500.
  const pvKw = (second: number) =>
    180 - 6 * (Math.min(10, Math.max(0, second - 330)) - Math.min(10, Math.max(0, second - 500)));
  const run = async (from: number, to: number, limit: number, intervalSeconds: number) => {
    const site = siteOf(['a'], { detection: { intervalSeconds } });
    site.feeders[0].zones[0].der!.rampLimitPercentPerMinute = limit;
    await centre.open(site, { clock: clockAt(0) });
    const samples = samplesOf(['a'], [from, to], (_, second) => 480 - pvKw(second));
    await centre.feed(
      samples.map((each) => ({ ...each, pvKw: 480 - each.pKw!, batteryKw: 0 })),
      () => false,
    );
    for (const service of [startController, startEstimator, startDetector])
      await centre.start(service);
    await decidedThrough(centre.api, START_MS + to * 1000);
  };
  await run(0, 450, 10, 300);
  await centre.stopAll();
  await run(450, 1200, 20, 400);

  const events = await centre.api.all<EventView>('/events?order=asc');
  expect(events.map(({ direction }) => direction)).toEqual(['down', 'up']);
  const intervals = await centre.api.all<IntervalView>('/intervals?order=asc');
  expect(intervals.map(({ start, end }) => [start, end].map(secondsAfterStart))).toEqual([
    [0, 300],
    [400, 800],
    [800, 1200],
  ]);
});

it('deletes old events, commands and audit entries only when asked, by the age of measured samples', async () => {
  await centre.open(siteOf(['a']), { clock: clockAt(0) });
  await centre.start(startController);
  for (const [n, windowSeconds] of [20, 30].entries()) {
    await centre.api.ok('PUT', '/ders/der-a/manual', { windowSeconds, durationSeconds: 600 });
    await eventually(async () => expect(await centre.api.all('/commands')).toHaveLength(n + 1));
  }
  for (const second of [1, 2 * DAY]) await insertEvents(centre.source.manager, second);
  await centre.feed([
    ...samplesOf(['a'], [4 * DAY, 4 * DAY + 1], () => 300),
    ...samplesOf(['a'], [40_000 * DAY, 40_000 * DAY + 1], () => null),
  ]);
  await centre.stopAll();

  const retention = { eventDays: 3, commandDays: 3, auditDays: 30 };
  await centre.open({ ...siteOf(['a']), retention }, { clock: clockAt(40_000 * DAY) });
  await centre.start(startEstimator);
  await eventually(async () =>
    expect(await centre.api.all<CommandView>('/commands')).toMatchObject([{ id: 'der-a:2' }]),
  );
  expect(await centre.api.all('/events')).toMatchObject([{ id: `e${2 * DAY}` }]);
  const audit = await centre.api.all<AuditView>('/audit?actor=admin&order=asc');
  expect(audit.map(({ action, command }) => command?.id ?? action)).toEqual([
    'set-manual',
    'command',
    'set-manual',
    'der-a:2',
  ]);
});
