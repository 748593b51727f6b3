import { expect, it } from 'vitest';
import type { DetectorReport, Estimate, ZoneEvent } from '@sunkeel/contracts';
import { Metrics } from '@sunkeel/platform';
import { serviceContext } from '../../../test/support/context.js';
import { START_MS } from '../../../test/support/samples.js';
import { siteOf } from '../../../test/support/site.js';
import { EstimatorService } from './estimator.service.js';
import { FindingLabelsService } from './finding-labels.service.js';

/** One job. Times are seconds from the start. */
interface Step {
  through: number;
  events?: Partial<ZoneEvent>[];
  interval?: DetectorReport['interval'];
  /** A grid alarm on zone a that is in the record before the job, or is posted while it is stored. */
  alarm?: { from: number; to: number; meanwhile?: boolean };
  does: string[];
}

const at = (second: number) => START_MS + second * 1000;

const cloud = (zone: string, second: number, changes: Partial<ZoneEvent> = {}): ZoneEvent => ({
  zone,
  keyMs: at(second),
  startMs: at(second),
  peakMs: at(second),
  endMs: null,
  detectedAtMs: at(second + 1),
  score: 1,
  sizeKw: 50,
  direction: 'down',
  cause: 'der',
  ...changes,
});

/** An interval of ten seconds in which each zone has one event. */
const intervalOf = (policy: 'paper' | 'adaptive', scores: number[], events: ZoneEvent[]) => ({
  policy,
  startMs: at(0),
  endMs: at(10),
  zones: events.map((event) => ({
    zone: event.zone,
    status: 'analysed' as const,
    coverage: 1,
    scores,
    events: [event],
  })),
});

function describeEstimate({ events, interval }: Estimate) {
  return [
    ...events.map(({ zone, cause }) => `stores ${zone} as ${cause}`),
    ...(interval?.zones.map((zone) => `${zone.zone} lasted ${zone.meanDurationSeconds} s`) ?? []),
    ...(interval?.similarity.map(({ degree }) => `similarity ${degree}`) ?? []),
  ];
}

// A real Postgres cannot be made to commit an alarm at one exact moment, so the record is scripted.
async function play(steps: Step[]) {
  const context = serviceContext(siteOf(['a', 'b']), {});
  const alarms: object[] = [];
  const done: string[][] = [];
  let afterMs = START_MS;
  for (const { through, events = [], interval = null, alarm } of steps) {
    const did: string[] = [];
    const post = () =>
      alarm &&
      alarms.push({ zone: 'a', startAt: new Date(at(alarm.from)), endAt: new Date(at(alarm.to)) });
    if (!alarm?.meanwhile) post();
    const save = async (_: unknown, __: unknown, estimate: Estimate) => {
      did.push(...describeEstimate(estimate));
      if (alarm?.meanwhile) post();
    };
    const estimator = new EstimatorService(
      context,
      { add: async () => did.push('wakes the controller') } as never,
      null as never,
      { covering: async () => [...alarms], labelEvents: async () => did.push('relabels') } as never,
      new FindingLabelsService(context, null as never, null as never, null as never),
      { save } as never,
      context.log,
      new Metrics(),
    );
    const report = { throughMs: at(through), events: events as ZoneEvent[], interval };
    await estimator.process({ feeder: 'f1', afterMs, report });
    afterMs = report.throughMs;
    done.push(did);
  }
  return done;
}

const PEAK_AT_4 = [0, 0, 0.1, 0.5, 1, 0.5, 0.1, 0, 0, 0];

const SCRIPTS: Record<string, Step[]> = {
  'wakes the controller when an event opens, and not for its end or for passing time': [
    { through: 10, does: [] },
    { through: 13, events: [cloud('a', 12)], does: ['stores a as der', 'wakes the controller'] },
    { through: 80, events: [cloud('a', 12, { endMs: at(20) })], does: ['stores a as der'] },
  ],
  "labels the events of an alarm's zone from 3 s before it to 3 s after": [
    {
      through: 17,
      alarm: { from: 20, to: 30 },
      events: [cloud('a', 16)],
      does: ['stores a as der', 'wakes the controller'],
    },
    {
      through: 18,
      events: [cloud('a', 17), cloud('b', 17)],
      does: ['stores a as alarm', 'stores b as der', 'wakes the controller'],
    },
    {
      through: 35,
      events: [cloud('a', 33), cloud('a', 34)],
      does: ['stores a as alarm', 'stores a as der', 'wakes the controller'],
    },
  ],
  'labels an event whose alarm is posted while the event is being stored': [
    {
      through: 21,
      alarm: { from: 20, to: 30, meanwhile: true },
      events: [cloud('a', 20)],
      does: ['stores a as der', 'wakes the controller', 'relabels'],
    },
  ],
  'compares two zones over an interval: events that overlap by half have a similarity of a half': [
    {
      through: 10,
      interval: intervalOf('adaptive', PEAK_AT_4, [
        cloud('a', 2, { endMs: at(6) }),
        cloud('b', 4, { endMs: at(8), sizeKw: null }),
      ]),
      does: [
        'stores a as der',
        'stores b as der',
        'a lasted 4 s',
        'b lasted 4 s',
        'similarity 0.5',
        'wakes the controller',
      ],
    },
  ],
  "spans a peak of the paper's detector over the scores that fall from it, whatever the policy now is":
    [
      {
        through: 10,
        interval: intervalOf('paper', PEAK_AT_4, [cloud('a', 4, { endMs: at(5) })]),
        does: ['stores a as der', 'a lasted 5 s', 'wakes the controller'],
      },
    ],
};

it.each(Object.entries(SCRIPTS))('%s', async (_, steps) => {
  expect(await play(steps)).toEqual(steps.map(({ does }) => does));
});
