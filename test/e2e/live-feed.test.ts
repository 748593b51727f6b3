import { get, type IncomingMessage } from 'node:http';
import { describe, expect, it } from 'vitest';
import type { NewToken } from '@sunkeel/contracts';
import { startApi } from '../../apps/api/src/index.js';
import { startController } from '../../apps/controller/src/index.js';
import { startDetector } from '../../apps/detector/src/index.js';
import { startEstimator } from '../../apps/estimator/src/index.js';
import { Api } from '../support/api.js';
import { Centre } from '../support/centre.js';
import { eventually } from '../support/eventually.js';
import { listenLive } from '../support/live.js';
import { insertAlarm, insertEvents } from '../support/rows.js';
import { dipsAt, samplesOf } from '../support/samples.js';
import { scriptedGateway } from '../support/scripted-gateway.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const open = () => centre.open(siteOf(['a']));
const store = (first: number, last?: number) => insertEvents(centre.source.manager, first, last);

type Feed = Awaited<ReturnType<typeof listenLive>>;
const idsOf = (feed: Feed) => feed.of('event').map(({ id }) => id);
const expectEvents = (feed: Feed, ids: string[]) =>
  eventually(() => expect(idsOf(feed)).toEqual(ids));

describe('the live feed', () => {
  it('carries an order, its command, the confirmation and an alarm, as the lists give them', async () => {
    await open();
    await centre.start(startController);
    const gateway = await scriptedGateway(centre.broker.url, 'der-a');
    const feed = await listenLive(centre.api);
    await centre.api.ok('PUT', '/ders/der-a/stop', { reason: 'line\n\nevent: forged' });
    await insertAlarm(centre.source.manager, 'A spare PMU is wrong.');

    await eventually(() => {
      expect(feed.of('command').at(-1)).toMatchObject({ action: 'stop', status: 'applied' });
      expect(feed.of('alarm')).toHaveLength(1);
    });
    expect(feed.of('alarm')).toEqual(await centre.api.all('/alarms'));
    expect(feed.of('audit')).toContainEqual(
      expect.objectContaining({ action: 'stop', reason: 'line\n\nevent: forged' }),
    );
    expect(feed.of('clock')[0]).toMatchObject({ speed: 1 });
    await gateway.abandon();
  });

  it('resumes across a restart with a change that began first and committed last', async () => {
    await open();
    const before = await listenLive(centre.api);
    const slow = centre.source.createQueryRunner();
    await slow.startTransaction();
    await insertEvents(slow.manager, 1);
    await store(2);
    await expectEvents(before, ['e2']);
    const lastId = await before.close();

    await centre.stopAll();
    await slow.commitTransaction().finally(() => slow.release());
    await store(3);
    await open();
    await expectEvents(await listenLive(centre.api, lastId), ['e1', 'e3']);
  });

  it('gives each change once to a client that hops between two apis while four writers race', async () => {
    await open();
    const apis = [centre.api, new Api((await centre.start(startApi)).url, centre.api.token)];
    let lastId = await (await listenLive(centre.api)).close();
    const writing = [0, 1, 2, 3].map(async (writer) => {
      for (let n = writer; n < 400; n += 4) {
        await centre.source.transaction(async (transaction) => {
          await insertEvents(transaction, n);
          await transaction.query('SELECT pg_sleep($1)', [((n * 7) % 5) / 200]);
        });
      }
    });
    const seen: unknown[] = [];
    for (let hop = 0; new Set(seen).size < 400; hop++) {
      const feed = await listenLive(apis[hop % 2], lastId);
      await eventually(() => expect(idsOf(feed)).not.toEqual([]));
      lastId = await feed.close();
      seen.push(...idsOf(feed));
    }
    await Promise.all(writing);

    expect(seen).toHaveLength(400);
  });

  it('stays bounded while no api runs, and tells a client that is too far behind', async () => {
    await open();
    const lastId = await (await listenLive(centre.api)).close();
    await centre.stopAll();
    await store(1, 125_000);
    const rowsOf = async (table: string) =>
      (await centre.source.query(`SELECT count(*)::int FROM ${table}`))[0].count;
    expect(await rowsOf('new_changes')).toBeLessThanOrEqual(110_001);

    await open();
    await eventually(async () => expect(await rowsOf('new_changes')).toBe(0));
    expect(await rowsOf('changes')).toBeLessThanOrEqual(105_000);
    for (const id of [lastId, '999999999']) {
      const feed = await listenLive(centre.api, id);
      await eventually(() => expect(feed.of('reset')).toHaveLength(1));
      await store(200_000 + id.length);
      await expectEvents(feed, [`e${200_000 + id.length}`]);
      await feed.close();
    }
  });

  it('ends when its token is revoked, and refuses a bad id or a token with too many open', async () => {
    await open();
    const { token } = await centre.api.ok<NewToken>('POST', '/tokens', {
      name: 'wall',
      role: 'viewer',
    });
    const wall = centre.api.as(token);
    const feeds = await Promise.all(Array.from({ length: 50 }, () => listenLive(wall)));
    expect((await wall.send('GET', '/live')).status).toBe(429);
    expect((await centre.api.send('GET', '/live?after=x')).body.detail).toContain('after: must be');

    await centre.api.ok('DELETE', '/tokens/wall');
    await store(1);
    await Promise.all(feeds.map(({ ended }) => ended));
    expect(feeds.flatMap(idsOf)).toEqual([]);
  });
});

it('a large export stalls no live data: with more of them stuck than there are connections, the loop runs', async () => {
  await open();
  await centre.source.transaction(async (transaction) => {
    await transaction.query('SET LOCAL session_replication_role = replica');
    await insertEvents(transaction, -100_000, -1);
    await transaction.query('ANALYZE events');
  });
  for (const start of [startController, startEstimator, startDetector]) await centre.start(start);
  const gateway = await scriptedGateway(centre.broker.url, 'der-a');
  const feed = await listenLive(centre.api);
  const headers = { authorization: `Bearer ${centre.api.token}` };
  const [reader, ...unread] = await Promise.all(
    Array.from(
      { length: 8 },
      () =>
        new Promise<IncomingMessage>((resolve) =>
          get(`${centre.api.url}/api/v1/events.csv`, { headers }, resolve),
        ),
    ),
  );

  await centre.feed(samplesOf(['a'], [0, 120], dipsAt({ a: [90] })));
  await eventually(() => {
    expect(idsOf(feed)[0]).toMatch(/^f1:a:/);
    expect(feed.of('command').at(-1)).toMatchObject({ status: 'applied' });
  });
  await centre.api.ok('PUT', '/feeders/f1/stop');
  await eventually(() => expect(gateway.orders()).toContain('stop'));
  expect([reader, ...unread].filter(({ complete }) => complete)).toEqual([]);

  for (const response of unread) response.destroy();
  const lines = Buffer.concat(await reader.toArray())
    .toString()
    .trim()
    .split('\r\n');
  expect(lines).toHaveLength(100_001);
  expect(new Set(lines).size).toBe(100_001);
  await gateway.abandon();
});
