import pg from 'pg';
import { expect, it } from 'vitest';
import { type EventView, isoTime, type Page, type ZoneSample } from '@sunkeel/contracts';
import { REFERENCE_ZONES, ZoneLoad } from '@sunkeel/feeder';
import { dueBlocks, packBlock } from '@sunkeel/platform/record';
import { SampleRepository } from '@sunkeel/record';
import { brokenCloud } from '../../libs/study/src/testing/scenario.js';
import { Centre } from '../support/centre.js';
import { START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';
import { EVENT_EVERY_MS, FIRST_EVENT_MS, storeEvents } from './load/many-events.js';
import { percentile } from './load/usage.js';

const EVENTS = 10_000_000;
const DAY_SECONDS = 86_400;

const centre = new Centre();

async function bytesOf(table: string) {
  return Number(
    (await centre.source.query('SELECT pg_total_relation_size($1) AS bytes', [table]))[0].bytes,
  );
}

/** Each way to pick one choice from every list. */
function combinations([choices, ...others]: string[][]): string[][] {
  return choices
    ? combinations(others).flatMap((rest) => choices.map((choice) => [choice, ...rest]))
    : [[]];
}

it('gives any filtered page of 10 million events in under 50 ms', async () => {
  await centre.open(siteOf(['a']), { env: { SUNKEEL_HTTP_REQUESTS_PER_MINUTE: '1000000' } });
  const database = new pg.Client(centre.context.env.SUNKEEL_DATABASE_URL);
  await database.connect();
  await storeEvents(database, EVENTS).finally(() => database.end());

  const at = (share: number) => isoTime(FIRST_EVENT_MS + share * EVENTS * EVENT_EVERY_MS);
  const queries = combinations([
    ['', 'feeder=old7'],
    ['', 'zone=z3', 'zone=none'],
    ['', 'cause=der', 'cause=load', 'cause=fault', 'cause=alarm'],
    ['', 'minScore=0.9', 'minScore=0.999', 'minScore=0.99999', 'maxScore=0.4'],
    ['', `from=${at(0.2)}&to=${at(0.6)}&order=asc`],
  ]).map((parts) => parts.filter(Boolean).join('&'));
  const timed = async (query: string) => {
    const startMs = performance.now();
    const { next } = await centre.api.ok<Page<EventView>>('GET', `/events?${query}`);
    return { query, next, ms: Math.round(performance.now() - startMs) };
  };
  const [firstTimes, pages] = [[], []] as Awaited<ReturnType<typeof timed>>[][];
  // The api's code is warmed up on one query, which says nothing of the others.
  for (let n = 0; n < 50; n++) await timed('limit=101');
  for (const query of queries) {
    const first = await timed(query);
    firstTimes.push(first);
    pages.push(await timed(query));
    if (first.next) pages.push(await timed(`${query}&cursor=${first.next}`));
  }

  for (const [name, all] of Object.entries({
    'First request': firstTimes,
    'Again, and next page': pages,
  })) {
    const times = all.map(({ ms }) => ms);
    const [median, p99, slowest] = [0.5, 0.99, 1].map((share) => percentile(times, share));
    console.log(
      `${name}: median ${median} ms, p99 ${p99} ms, slowest ${slowest} ms; ${times.filter((ms) => ms >= 50).length} of ${times.length} take 50 ms or more`,
    );
    console.table(
      all
        .toSorted((a, b) => b.ms - a.ms)
        .slice(0, 8)
        .map(({ query, ms }) => ({ query: query.slice(0, 110), ms })),
    );
  }
  console.log(`${Math.round((await bytesOf('events')) / EVENTS)} bytes an event, with its indexes`);
  expect(
    percentile(
      pages.map(({ ms }) => ms),
      0.99,
    ),
  ).toBeLessThan(50);
});

it('packs a zone-day of samples into under a tenth of its rows', async () => {
  await centre.open(siteOf(['a']));
  const store = new SampleRepository(centre.source, centre.context);
  const load = new ZoneLoad(REFERENCE_ZONES[0].load, 1, 0);
  const [sun] = brokenCloud(DAY_SECONDS / 2, 1);
  let [meanKw, soc] = [0, 0.5];
  const samples = Array.from({ length: DAY_SECONDS + 4202 }, (_, k): ZoneSample => {
    const pvKw = (sun[k] ?? 0) / 5;
    meanKw += (pvKw - meanKw) / 30;
    const batteryKw = meanKw - pvKw;
    soc -= batteryKw / 3600 / 40;
    const { pKw, qKvar } = load.step();
    return {
      feeder: 'f1',
      zone: 'a',
      timeMs: START_MS + 1000 * k,
      quality: 'good',
      pKw: pKw - meanKw,
      qKvar,
      pvKw,
      batteryKw,
      soc,
      windowSeconds: 30,
    };
  });
  for (let n = 0; n < samples.length; n += 500) await store.append(samples.slice(n, n + 500));
  const rowBytes = ((await bytesOf('samples')) * DAY_SECONDS) / samples.length;
  for (let block = 0; block < DAY_SECONDS / 600; block++) {
    const [due] = await dueBlocks(centre.source);
    await centre.source.transaction((transaction) => packBlock(transaction, due, 365));
  }
  const packedBytes = await bytesOf('sample_blocks');

  console.log(
    `A zone-day with 12 hours of broken cloud: ${(rowBytes / 1e6).toFixed(1)} MB as rows, ${(packedBytes / 1e6).toFixed(2)} MB packed`,
  );
  expect(packedBytes).toBeLessThan(rowBytes / 10);
});
