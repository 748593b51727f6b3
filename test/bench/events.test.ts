// The IEEE 123-node case reads the field data, and is skipped without it.
import { expect, it } from 'vitest';
import { junctionOf } from '@sunkeel/feeder';
import { twinSiteOf } from '../../apps/cli/src/twin/twin-site.js';
import { EVENT_CLASSES } from '../../libs/diagnostics/src/events/classifier.js';
import { eventsIn, findingOf, PmuPair } from '../../libs/diagnostics/src/events/simulation.js';
import { asLive, settingsOf, trainOn } from '../../libs/diagnostics/src/events/testing/scoring.js';
import { fieldFile } from '../support/field-data.js';

/** Neither training nor the choice of any constant has seen these seeds. */
const SEEDS = [7001, 7002, 7003, 7004, 7005, 7006];
const EVENTS_PER_SEED = 73;

function ieee123() {
  try {
    return fieldFile('ieee123', 'IEEE123Master.dss');
  } catch {
    return null;
  }
}

it.for([
  ['the built-in feeder', undefined],
  ['IEEE 123', ieee123()],
] as const)('finds, classes and places the events of %s', ([name, feeder], { skip }) => {
  if (feeder === null) return skip();
  const pair = new PmuPair(twinSiteOf({ feeder }), 'substation', 'pmu1');
  const model = trainOn(pair, 600, 120);
  const sections = [...new Set(model.path!.map(({ section }) => section))];
  const tally = () => ({ hits: 0, misses: 0, false: 0 });
  const detection = { deviation: tally(), residual: tally(), either: tally() };
  const places = () => ({ events: 0, right: 0, neighbour: 0, large: 0, largeRight: 0 });
  const location = { phases: places(), live: places(), sequence: places() };
  const confusion = {
    phases: [0, 1, 2].map(() => [0, 0, 0]),
    live: [0, 1, 2].map(() => [0, 0, 0]),
    sequence: [0, 1, 2].map(() => [0, 0, 0]),
  };
  const rings = {
    events: 0,
    measured: 0,
    frequencyErrors: [] as number[],
    dampingErrors: [] as number[],
    false: 0,
  };
  let [seconds, cpuSeconds] = [0, 0];
  for (const seed of SEEDS) {
    const scenario = pair.scenario({
      seed,
      count: EVENTS_PER_SEED,
      half: 1,
      framesPerSecond: 120,
    });
    const { signals, truthEvents } = pair.play(scenario);
    const before = process.cpuUsage();
    const phases = eventsIn(signals, settingsOf({}, model));
    const { user, system } = process.cpuUsage(before);
    cpuSeconds += (user + system) / 1e6;
    seconds += scenario.seconds;

    for (const [detector, count] of Object.entries(detection)) {
      const findings = detector === 'either' ? phases : eventsIn(signals, settingsOf({ detector }));
      const found = new Set(truthEvents.flatMap((each) => findingOf(each, findings) ?? []));
      count.hits += found.size;
      count.misses += truthEvents.length - found.size;
      count.false += findings.length - found.size;
    }

    const live = eventsIn(asLive(signals), settingsOf({}, model));
    const sequence = eventsIn(asLive(signals, { withPhases: false }), settingsOf({}, model));
    for (const [form, findings] of [
      ['phases', phases],
      ['live', live],
      ['sequence', sequence],
    ] as const) {
      for (const truthEvent of truthEvents) {
        const { label, truth } = truthEvent;
        const details = findingOf(truthEvent, findings)?.details;
        if (!details?.class) continue;
        confusion[form][EVENT_CLASSES.indexOf(label)][
          EVENT_CLASSES.indexOf(details.class as never)
        ]++;
        if (label !== 'between' || truth.kind === 'tap' || !('bus' in truth)) continue;
        const junction = junctionOf(pair.site.model, truth.bus!, pair.lowerBus);
        const right = sections.findIndex((each) => each.split('/').includes(junction));
        const off = details.section
          ? Math.abs(sections.indexOf(details.section as string) - right)
          : NaN;
        const isLarge = ('kw' in truth ? truth.kw! : (truth as { kvar: number }).kvar) >= 30;
        location[form].events++;
        location[form].right += Number(off === 0);
        location[form].neighbour += Number(off === 1);
        location[form].large += Number(isLarge);
        location[form].largeRight += Number(isLarge && off === 0);
      }
    }

    const ringing = scenario.disturbances!.filter((each) => each.kind === 'ringdown');
    rings.events += ringing.length;
    for (const { startSeconds, details } of phases.filter((each) => each.details.frequencyHz)) {
      const truth = ringing.find(({ atSeconds }) => Math.abs(atSeconds - startSeconds) < 0.25);
      rings[truth ? 'measured' : 'false']++;
      if (!truth) continue;
      rings.frequencyErrors.push(Math.abs(Number(details.frequencyHz) / truth.frequencyHz - 1));
      rings.dampingErrors.push(Math.abs(Number(details.dampingRatio) / truth.dampingRatio - 1));
    }
  }
  const f1 = ({ hits, misses, false: wrong }: ReturnType<typeof tally>) =>
    (2 * hits) / (2 * hits + misses + wrong);
  const accuracy = (rows: number[][]) =>
    rows.reduce((sum, row, k) => sum + row[k], 0) / rows.flat().reduce((sum, each) => sum + each);
  const figures = {
    seconds,
    timesRealTime: Math.round(seconds / cpuSeconds),
    sections,
    detection: Object.entries(detection).map(([each, count]) => [each, count, f1(count)]),
    classes: Object.entries(confusion).map(([form, rows]) => [form, rows, accuracy(rows)]),
    location,
    rings: {
      ...rings,
      frequencyErrors: Math.max(...rings.frequencyErrors),
      dampingErrors: Math.max(...rings.dampingErrors),
    },
  };
  console.log(
    name,
    Object.entries(figures)
      .map(([key, each]) => `\n${key} ${JSON.stringify(each)}`)
      .join(''),
  );
  expect.soft(f1(detection.deviation)).toBeGreaterThanOrEqual(0.97);
  expect.soft(f1(detection.residual)).toBeGreaterThanOrEqual(0.99);
  expect.soft(accuracy(confusion.phases)).toBeGreaterThanOrEqual(0.979);
  // Both miss this aim on IEEE 123: see docs/diagnostics/events.md.
  for (const [form, { right, events }] of Object.entries(location)) {
    // The positive sequence alone is what blocks of release 0.1 give, and has no aim.
    if (form === 'sequence') continue;
    expect.soft(right / events, `right section, from ${form}`).toBeGreaterThanOrEqual(0.95);
  }
  expect.soft(location.phases.largeRight / location.phases.large).toBeGreaterThanOrEqual(0.95);
});

it('runs at 1,000 times real time with an event a minute', () => {
  const pair = new PmuPair(twinSiteOf({}), 'substation', 'pmu1');
  const settings = settingsOf({}, trainOn(pair, 120, 30));
  const dense = pair.scenario({ seed: 7007, count: 10, half: 1, framesPerSecond: 120 });
  const disturbances = dense.disturbances!.map((each) => ({
    ...each,
    atSeconds: 6.5 * each.atSeconds,
  }));
  const { signals } = pair.play({ ...dense, seconds: 600, disturbances });
  const before = process.cpuUsage();
  for (let n = 0; n < 6; n++) expect(eventsIn(signals, settings).length).toBeGreaterThanOrEqual(9);
  const { user, system } = process.cpuUsage(before);
  const timesRealTime = 3600e6 / (user + system);
  console.log(`${Math.round(timesRealTime)} times real time`);
  expect(timesRealTime).toBeGreaterThan(1000);
});
