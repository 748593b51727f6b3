import { describe, expect, it } from 'vitest';
import type {
  CommandView,
  EventDetail,
  EventView,
  IntervalView,
  ServiceHealth,
} from '@sunkeel/contracts';
import { ScaledClock } from '@sunkeel/platform';
import { startController } from '../../apps/controller/src/index.js';
import { startDetector } from '../../apps/detector/src/index.js';
import { startEstimator } from '../../apps/estimator/src/index.js';
import { Centre } from '../support/centre.js';
import { decidedThrough } from '../support/demo.js';
import { eventually } from '../support/eventually.js';
import { dipsAt, samplesOf, secondsAfterStart, START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const ZONES = ['a', 'b'];
/** Both zones see the first cloud. Only zone a sees the second and third. */
const WEATHER = dipsAt({ a: [100, 400, 500], b: [100] });

/** Algorithm 4 by hand: +60 s for each own event, and +⌈Γ⌉·60 s for b from their shared cloud. */
const EXPECTED = {
  events: [
    ['a', 100],
    ['b', 100],
    ['a', 400],
    ['a', 500],
  ],
  commands: [
    ['der-a:1', 61],
    ['der-b:1', 61],
    ['der-a:2', 181],
    ['der-b:2', 121],
  ],
};

function open(clockAtSecond = 0) {
  const clock = new ScaledClock(1, START_MS + clockAtSecond * 1000, Date.now());
  return centre.open(siteOf(ZONES, { policy: 'paper' }), { clock });
}

async function startAll() {
  await centre.start(startController);
  await centre.start(startEstimator);
  return centre.start(startDetector);
}

async function history(throughSecond: number) {
  await decidedThrough(centre.api, START_MS + throughSecond * 1000);
  const events = await centre.api.all<EventView>('/events?order=asc');
  const commands = await centre.api.all<CommandView>('/commands?order=asc');
  return {
    events: events.map(({ zone, peak }) => [zone, secondsAfterStart(peak)]),
    commands: commands.map(({ id, windowSeconds }) => [id, windowSeconds]),
  };
}

describe('from samples to commands', () => {
  it('finds each cloud, and widens the windows as Algorithm 4 says', async () => {
    await open();
    await startAll();
    await centre.feed(samplesOf(ZONES, [0, 900], WEATHER));

    expect(await history(900)).toEqual(EXPECTED);
    const [first, second, quiet] = await centre.api.all<IntervalView>('/intervals?order=asc');
    expect(first.similarity).toEqual([{ zones: ['a', 'b'], degree: 1 }]);
    expect(first.zones[0]).toEqual({
      zone: 'a',
      status: 'analysed',
      coverage: 1,
      eventCount: 1,
      meanDurationSeconds: 5,
    });
    expect(second.zones.map(({ eventCount }) => eventCount)).toEqual([2, 0]);
    expect(quiet.zones.map(({ eventCount }) => eventCount)).toEqual([0, 0]);

    const id = 'f1:a:20240717T140140Z';
    const event = await centre.api.ok<EventDetail>('GET', `/events/${id}`);
    expect(event).toMatchObject({
      start: '2024-07-17T14:01:38Z',
      end: '2024-07-17T14:01:43Z',
      cause: 'der',
    });
    expect(event.interval?.similarity).toEqual([{ zone: 'b', degree: 1 }]);
    expect(event.interval?.signature.filter(Boolean)).toHaveLength(5);
    expect(await centre.api.all(`/commands?event=${id}`)).toMatchObject([{ id: 'der-a:1' }]);
  });

  it('gives the same with replicas, lost and repeated messages, and a restart within an interval', async () => {
    await open();
    const detector = await startAll();
    await centre.start(startEstimator);
    await centre.start(startController);
    await centre.feed(samplesOf(ZONES, [0, 450], WEATHER), ({ timeMs }) => timeMs % 7000 !== 0);
    await decidedThrough(centre.api, START_MS + 300_000);
    await centre.stop(detector);

    await centre.feed(samplesOf(ZONES, [450, 550], WEATHER));
    await centre.start(startDetector);
    await centre.start(startDetector);
    await centre.feed(samplesOf(ZONES, [550, 900], WEATHER));
    for (const { topic, text } of centre.mqtt.heard.filter((heard) =>
      heard.topic.endsWith('/samples'),
    )) {
      centre.mqtt.client.publish(topic, text);
    }

    expect(await history(900)).toEqual(EXPECTED);
  });

  it('queues again the reports that the queue has lost', async () => {
    await open();
    await centre.start(startController);
    await centre.start(startDetector);
    await centre.feed(samplesOf(ZONES, [0, 900], WEATHER));
    await eventually(async () => {
      expect(
        await centre.source.query(`SELECT FROM bullmq.job WHERE queue = 'estimate'`),
      ).toHaveLength(3);
    });
    await centre.source.query(`DELETE FROM bullmq.job WHERE id = $1`, [`f1@${START_MS}`]);
    await centre.start(startEstimator);

    expect(await history(900)).toEqual(EXPECTED);
  });

  it('stores an interval with too little data as such, and makes no event of it', async () => {
    await open();
    await startAll();
    const patchy = (zone: string, second: number) =>
      zone === 'a' && second >= 150 ? null : WEATHER(zone, second);
    await centre.feed(samplesOf(ZONES, [0, 300], patchy));

    expect(await history(300)).toEqual({ events: [['b', 100]], commands: [['der-b:1', 61]] });
    const [{ zones }] = await centre.api.all<IntervalView>('/intervals');
    expect(zones[0]).toMatchObject({
      zone: 'a',
      status: 'insufficient',
      coverage: 0.5,
      eventCount: 0,
    });
  });

  it('goes on after a day without data, and closes the last interval by the clock', async () => {
    await open(90_000);
    await startAll();
    const nextDay = dipsAt({ a: [100, 86_500] });
    await centre.feed([
      ...samplesOf(ZONES, [0, 300], nextDay),
      ...samplesOf(ZONES, [86_400, 86_690], nextDay),
    ]);

    expect((await history(86_700)).events).toEqual([
      ['a', 100],
      ['a', 86_500],
    ]);
    const intervals = await centre.api.all<IntervalView>('/intervals?order=asc');
    expect(
      intervals.map(({ start, zones }) => [secondsAfterStart(start), zones[0].status]),
    ).toEqual([
      [0, 'analysed'],
      [300, 'insufficient'],
      [86_400, 'analysed'],
    ]);
  });

  it('counts and refuses malformed messages, and goes on', async () => {
    await open();
    await startAll();
    await eventually(async () => {
      for (const text of ['{', '[]', '{"pKw":"NaN"}']) centre.publish('feeder/f1/samples', text);
      centre.publish('der/der-a/ack', '\0');
      centre.publish('scada/alarm', {
        feeder: 'nowhere',
        start: '2024-07-17T14:00:00Z',
        end: '2024-07-17T14:00:00Z',
        source: 'x',
      });
      const services = await centre.api.all<ServiceHealth>('/services');
      const refusing = services.filter(({ counters }) => counters.messages_refused_total > 0);
      expect(refusing.map(({ service }) => service)).toEqual([
        'controller',
        'detector',
        'estimator',
      ]);
    });
    await centre.feed(samplesOf(ZONES, [0, 900], WEATHER));

    expect(await history(900)).toEqual(EXPECTED);
  });
});

describe('relay and SCADA alarms', () => {
  const alarm = (zone: string | undefined, time: string) => ({
    feeder: 'f1',
    zone,
    start: time,
    end: time,
    source: 'relay 4',
  });

  it('keep and label the events in their span, which then drive nothing', async () => {
    await open();
    await startAll();
    await centre.api.ok('POST', '/grid-alarms', alarm('b', '2024-07-17T14:01:39Z'));
    await eventually(async () => {
      centre.publish('scada/alarm', alarm(undefined, '2024-07-17T14:06:40Z'));
      expect(await centre.api.all('/grid-alarms')).toHaveLength(2);
    });
    await centre.feed(samplesOf(ZONES, [0, 600], WEATHER));

    expect(await history(600)).toEqual({
      events: EXPECTED.events,
      commands: [
        ['der-a:1', 61],
        ['der-a:2', 121],
      ],
    });
    const causes = async () =>
      (await centre.api.all<EventView>('/events?order=asc')).map(({ cause }) => cause);
    expect(await causes()).toEqual(['der', 'alarm', 'alarm', 'der']);

    await centre.api.ok('POST', '/grid-alarms', alarm('a', '2024-07-17T14:08:20Z'));
    expect(await causes()).toEqual(['der', 'alarm', 'alarm', 'alarm']);
  });
});
