import { afterAll, beforeAll, expect, it } from 'vitest';
import type { DataSource } from 'typeorm';
import type { ZoneSample } from '@sunkeel/contracts';
import { type EmbeddedPostgres, startPostgres } from '@sunkeel/embedded';
import { dueBlocks, packBlock } from '@sunkeel/platform/record';
import { openDatabase, SampleRepository } from '@sunkeel/record';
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
  const store = new SampleRepository(source, context);
  const kept = [sample('a', 0, null), sample('b', 1, 760.123)];

  expect(await store.append([sample('b', 1, 760.123_449), sample('a', 0, null)])).toEqual(kept);
  expect(await store.append([sample('b', 1, 5)])).toEqual([]);
  expect(await store.read({ feeder: 'f1', fromMs: START_MS, toMs: START_MS + 2000 })).toEqual(kept);
});

it('reads the same once old samples are packed, and drops those past retention', async () => {
  const store = new SampleRepository(source, context);
  const DAY = 86_400;
  const packAll = async (keptDays: number) => {
    for (let due = await dueBlocks(source); due.length > 0; due = await dueBlocks(source)) {
      for (const block of due) await source.transaction((each) => packBlock(each, block, keptDays));
    }
  };
  // Three hours with a hole, in which zone b is there only now and then.
  const seconds = Array.from({ length: 3 * 3600 }, (_, n) => DAY + n).filter(
    (n) => n < DAY + 700 || n > DAY + 2000,
  );
  const all = seconds.flatMap((n) => [
    sample('a', n, n % 97 === 0 ? null : (n % 1000) / 8 - 60),
    ...(n % 1500 < 3 ? [sample('b', n, 1)] : []),
  ]);
  await store.append(all);
  await packAll(365);
  const [{ rows }] = await source.query('SELECT count(*)::int AS rows FROM samples');
  expect(rows).toBeLessThan(4300);

  const at = (second: number) => START_MS + (DAY + second) * 1000;
  const between = (from: number, to: number) =>
    all.filter(({ timeMs }) => timeMs >= at(from) && timeMs < at(to));
  const ofA = (samples: ZoneSample[]) => samples.filter(({ zone }) => zone === 'a');
  expect(await store.read({ feeder: 'f1', fromMs: at(0) })).toEqual(all);
  expect(await store.read({ feeder: 'f1', fromMs: at(650), limit: 900 })).toEqual(
    between(650, DAY).slice(0, 900),
  );
  expect(
    await store.read({
      feeder: 'f1',
      zone: 'a',
      fromMs: at(5),
      toMs: at(8000),
      limit: 7000,
      newestFirst: true,
    }),
  ).toEqual(ofA(between(5, 8000)).reverse());

  await store.append([sample('a', DAY + 1, 999), sample('a', DAY + 800, 5)]);
  await packAll(365);
  expect(await store.read({ feeder: 'f1', zone: 'a', fromMs: at(1), limit: 1 })).toEqual(
    ofA(between(1, 2)),
  );
  expect(await store.read({ feeder: 'f1', fromMs: at(700), limit: 1 })).toEqual([
    sample('a', DAY + 800, 5),
  ]);

  // A clock that steps far ahead leaves samples there, none of them measured.
  await store.append([sample('a', 40_000 * DAY, null), sample('a', 3 * DAY + 9000, 7)]);
  await packAll(2);
  const [oldest] = await store.read({ feeder: 'f1', zone: 'a', limit: 1 });
  expect(oldest.timeMs).toBe(at(9000));
});
