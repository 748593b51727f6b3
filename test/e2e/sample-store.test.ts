import { afterAll, beforeAll, expect, it } from 'vitest';
import type { DataSource } from 'typeorm';
import type { ZoneSample } from '@sunkeel/contracts';
import { type EmbeddedPostgres, startPostgres } from '@sunkeel/platform/embedded';
import { openDatabase, SampleStore } from '@sunkeel/platform/record';
import { scratchFolder } from '../support/cli.js';
import { serviceContext } from '../support/context.js';
import { siteOf } from '../support/site.js';

const folder = scratchFolder();
const context = serviceContext(siteOf(['a', 'b']), {});
const START_MS = Date.parse('2024-07-17T14:00:00.5Z');
let postgres: EmbeddedPostgres;
let source: DataSource;

beforeAll(async () => {
  postgres = await startPostgres(folder);
  source = await openDatabase(postgres.url, context.log);
});
afterAll(async () => {
  await source.destroy();
  await postgres.stop();
});

function sample(zone: string, second: number, pKw: number | null): ZoneSample {
  return {
    feeder: 'f1',
    zone,
    timeMs: START_MS + second * 1000,
    quality: pKw === null ? 'missing' : 'good',
    pKw,
    qKvar: pKw === null ? null : -3.5,
    batteryKw: null,
    pvKw: 12,
    soc: 0.5001,
    windowSeconds: 61,
  };
}

it('keeps samples to the watt, keeps unknown power unknown, and lets the first write stand', async () => {
  const store = new SampleStore(source, context);
  const kept = [sample('a', 0, null), sample('b', 1, 760.123)];

  expect(await store.append([sample('b', 1, 760.123_449), sample('a', 0, null)])).toEqual(kept);
  expect(await store.append([sample('b', 1, 5)])).toEqual([]);
  expect(await store.read({ feeder: 'f1', fromMs: START_MS, toMs: START_MS + 2000 })).toEqual(kept);
});
