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
    clock: { now: () => START_MS, steadyMs: () => 0 },
    onReport: () => {},
  };
  const start = { timeMs: START_MS, state: undefined };
  const run = new FeederRun(feeder, { periodMs: 1000, maxLagMs: 2000 }, start, ports as never);
  await run.advance();

  expect(reports[0].interval?.zones.map(({ coverage }) => coverage)).toEqual([1 / 300, 1 / 300]);
});
