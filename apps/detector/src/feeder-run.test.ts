import { expect, it } from 'vitest';
import { type DetectorReport, parseSite } from '@sunkeel/contracts';
import { samplesOf, START_MS } from '../../../test/support/samples.js';
import { siteOf } from '../../../test/support/site.js';
import { FeederRun } from './feeder-run.js';

// A real Postgres cannot be made to commit at this exact moment, so the record is scripted.
it('analyses a sample that is stored and announced while the record is being read', async () => {
  const [feeder] = parseSite(siteOf(['a', 'b'], { policy: 'paper' })).feeders;
  const [lastOfA, lastOfB] = samplesOf(['a', 'b'], [299, 300], () => 300);
  const reports: DetectorReport[] = [];
  const read = async () => {
    run.offer(lastOfB);
    return [lastOfA];
  };
  const ports = {
    samples: { read },
    checkpoints: { save: async () => {} },
    outbox: { put: (report: DetectorReport) => reports.push(report) },
    onReport: () => {},
  };
  const start = { timeMs: START_MS, state: undefined };
  const run = new FeederRun(feeder, { periodMs: 1000, maxLagMs: 2000 }, start, ports as never);
  await run.advance();

  expect(reports[0].interval?.zones.map(({ coverage }) => coverage)).toEqual([1 / 300, 1 / 300]);
});

it.each([
  ['waits its turn to close a quiet interval', {}, 1],
  ['closes at once when the last sample opens an event', { rampKw: 100 }, 0],
  ['closes at once while it catches up', { behindMs: 60_000 }, 0],
  ['closes at once under the paper policy, whose commands wait for that', { policy: 'paper' }, 0],
])('%s', async (_, { rampKw = 0, behindMs = 0, policy = 'adaptive' }, turns) => {
  const [feeder] = parseSite(siteOf(['a'], { policy })).feeders;
  const samples = samplesOf(['a'], [0, 300], (_, second) => (second < 299 ? 300 : 300 + rampKw));
  const reports: DetectorReport[] = [];
  let waited = 0;
  const ports = {
    samples: { read: async () => samples.map((each) => ({ ...each, pvKw: 450 - each.pKw! })) },
    checkpoints: { save: async () => {} },
    outbox: { put: (report: DetectorReport) => reports.push(report) },
    clock: { speed: 1, now: () => START_MS + 300_020 + behindMs },
    turnToClose: async () => void waited++,
    onReport: () => {},
  };
  const start = { timeMs: START_MS, state: undefined };
  await new FeederRun(feeder, { periodMs: 1000, maxLagMs: 2000 }, start, ports as never).advance();

  expect(reports.at(-1)!.interval).toMatchObject({ endMs: START_MS + 300_000 });
  expect(waited).toBe(turns);
});
