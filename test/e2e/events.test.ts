import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type EventView, isoTime, type SiteInput } from '@sunkeel/contracts';
import { Stage } from '@sunkeel/diagnostics';
import {
  BUILT_IN_PLACEMENT,
  builtInFeeder,
  placeSite,
  type TwinScenarioInput,
} from '@sunkeel/feeder';
import { ScaledClock } from '@sunkeel/platform';
import { PhasorBlockRepository, FindingRow, FindingRepository } from '@sunkeel/record';
import { startController } from '../../apps/controller/src/index.js';
import { startDetector } from '../../apps/detector/src/index.js';
import { startEstimator } from '../../apps/estimator/src/index.js';
import { findingOf } from '../../libs/diagnostics/src/events/simulation.js';
import { asLive } from '../../libs/diagnostics/src/events/testing/scoring.js';
import { Centre } from '../support/centre.js';
import { ROOT, scratchFolder, sunkeel } from '../support/cli.js';
import { decidedThrough } from '../support/demo.js';
import { eventually } from '../support/eventually.js';
import { Running } from '../support/process.js';
import { samplesOf, START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const folder = scratchFolder();
const model = join(folder, 'model.json');
const stage = new Stage(placeSite(builtInFeeder(), BUILT_IN_PLACEMENT), 'substation', 'pmu1');
const RATE = 30;
const SECOND_0 = START_MS / 1000;

let trained;
beforeAll(async () => {
  const args = ['train', '--out', model, '--events', '300', '--rate', `${RATE}`, '--json'];
  trained = JSON.parse((await sunkeel(args)).stdout);
});

it('trains on the twin, and then classes and places the events of its recording', async () => {
  expect(trained).toMatchObject({ trainedOn: 'simulation', sections: ['t1', 't2', 't3', 't4'] });
  expect(trained.heldOut.accuracy).toBeGreaterThan(0.9);
  await sunkeel(['scenario', join(ROOT, 'infra/sites/twin/events.yaml'), '--out', folder]);
  const analyze = (...more: string[]) =>
    sunkeel([
      'analyze',
      join(folder, 'recording.c37'),
      '--method',
      'events',
      '--set',
      `model=${model}`,
      ...more,
    ]);

  const { findings } = JSON.parse((await analyze('--to', '100', '--json')).stdout);
  const at = (seconds: number) => expect.closeTo(seconds, 1);
  expect(findings).toMatchObject([
    { startSeconds: at(10), class: 'between', section: 't3', model: { version: trained.version } },
    { startSeconds: at(25), class: 'between', section: 't3' },
    { startSeconds: at(35), class: 'between', section: 't2' },
    { startSeconds: at(50), section: 't3', frequencyHz: expect.closeTo(5.2, 1) },
    {
      startSeconds: at(70),
      kind: 'sag',
      class: 'upstream',
      channel: expect.stringContaining('VA'),
    },
    { startSeconds: at(85), kind: 'event', class: 'upstream' },
  ]);
  expect(await analyze('--set', 'lower=pmu9')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('lower (pmu9) must name two PMUs'),
  });
});

/** Zone a is the twin's first, behind the terminal `zone`. */
async function open() {
  const phasors = { voltage: ['V1'], current: ['I1'] };
  const site: SiteInput = {
    ...siteOf(['a', 'b']),
    analytics: {
      terminals: [
        { id: 'head', pmu: 'pmu-b', voltage: ['V2'], current: ['I2'] },
        { id: 'zone', pmu: 'pmu-a', ...phasors },
      ],
      watches: [
        {
          id: 'w',
          method: 'events',
          channels: ['head', 'zone'],
          settings: { model, upper: 'head', lower: 'zone' },
        },
      ],
    },
  };
  await centre.open(site, { clock: new ScaledClock(1, START_MS, Date.now()) });
  const file = join(folder, 'site.json');
  writeFileSync(file, JSON.stringify(site));
  const { SUNKEEL_DATABASE_URL, SUNKEEL_MQTT_URL } = centre.context.env;
  const clock = {
    SUNKEEL_CLOCK_START: isoTime(START_MS),
    SUNKEEL_CLOCK_ORIGIN: isoTime(Date.now()),
  };
  const env = { SUNKEEL_DATABASE_URL, SUNKEEL_MQTT_URL, ...clock };
  const analytics = Running.sunkeel(['serve', 'analytics', '--config', file], { env });
  onTestFinished(() => void analytics.stop('SIGKILL'));
  await analytics.prints(/(connected to the broker)/);
}

/** Gives a function that stores a span of the scenario as the pdc would, and waits for its findings. */
function twin(scenario: TwinScenarioInput) {
  const { signals, happenings } = stage.play(scenario);
  const live = asLive(signals, { withPhases: false });
  async function analyse(from: number, to: number) {
    const blocks = Array.from({ length: to - from }, (_, n) => from + n).flatMap((second) =>
      ['head', 'zone'].map((terminal, k) => {
        const rows = live
          .slice(6 * k, 6 * k + 6)
          .flatMap(({ values }) => [...values.subarray(second * RATE, (second + 1) * RATE)]);
        const values = Float32Array.from([...Array(RATE).fill(60), ...rows]);
        return { terminal, second: SECOND_0 + second, frames: RATE, values };
      }),
    );
    await new PhasorBlockRepository(centre.source).append(blocks);
    await eventually(async () =>
      expect((await new FindingRepository(centre.source).progress()).get('w')).toBe(SECOND_0 + to),
    );
  }
  return { analyse, happenings };
}

it('keeps switched load from driving control, labels it when late, and leaves a cloud alone', async () => {
  await open();
  for (const start of [startController, startEstimator, startDetector]) await centre.start(start);
  // Real power alone, which the detector cannot tell from a cloud without telemetry.
  const STEPS = [100, 250, 400];
  const { analyse } = twin({
    seconds: 420,
    framesPerSecond: RATE,
    regulators: 'locked',
    disturbances: STEPS.map((atSeconds) => ({ kind: 'load', atSeconds, bus: 'a2', kw: 60 })),
  });
  const feed = async (
    from: number,
    to: number,
    pvKw: (second: number) => number | null = () => null,
  ) => {
    const power = (zone: string, second: number) =>
      300 + (zone === 'a' ? 60 * STEPS.filter((step) => second >= step).length : 0);
    const samples = samplesOf(['a', 'b'], [from, to], power).map((each) =>
      each.zone === 'a' ? { ...each, pvKw: pvKw((each.timeMs - START_MS) / 1000) } : each,
    );
    await centre.feed(samples);
  };
  const expectCauses = (causes: string[]) =>
    eventually(async () => {
      const events = await centre.api.all<EventView>('/events?order=asc');
      expect(events.map(({ cause }) => cause)).toEqual(causes);
    });
  const widenings = async () =>
    (await centre.api.all<{ windowSeconds: number }>('/commands')).filter(
      ({ windowSeconds }) => windowSeconds > 1,
    );

  await analyse(0, 200);
  await feed(0, 200);
  await expectCauses(['load']);
  await feed(200, 330);
  await expectCauses(['load', 'der']);
  await decidedThrough(centre.api, START_MS + 300_000);
  const told = JSON.stringify(await widenings());
  const [first, second] = await centre.api.all<EventView>('/events?order=asc');
  expect(told).toContain(second.id);
  expect(told).not.toContain(first.id);

  await analyse(200, 420);
  await expectCauses(['load', 'load']);
  await feed(330, 610, (second) => (second < 400 ? 180 : 120));
  await decidedThrough(centre.api, START_MS + 600_000);
  await expectCauses(['load', 'load', 'der']);
});

it('says that it cannot write the model before it looks for anything to train on', async () => {
  const out = join(model, '../absent/model.json');

  expect(await sunkeel(['train', '--labels', 'w', '--out', out])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Cannot write'),
  });
});

it("trains on operators' labels, which retention keeps", async () => {
  await open();
  const out = join(folder, 'labelled.json');
  const { SUNKEEL_DATABASE_URL } = centre.context.env;
  const train = (...more: string[]) =>
    sunkeel(['train', '--labels', 'w', '--out', out, ...more], { env: { SUNKEEL_DATABASE_URL } });
  const scenario = stage.scenario({ seed: 60, count: 60, half: 1, framesPerSecond: RATE });
  const { analyse, happenings } = twin(scenario);
  await analyse(0, scenario.seconds);
  expect(await train()).toMatchObject({ status: 2, stderr: expect.stringContaining('Nobody has') });

  // The twin's truth stands in for the operators.
  const rows = await centre.source.manager.find(FindingRow);
  const findings = rows.map(({ id, startAt }) => ({
    key: id,
    startSeconds: startAt.getTime() / 1000 - SECOND_0,
  }));
  const labels = happenings.slice(5).flatMap((each) => {
    const found = findingOf(each, findings as never);
    return found ? [[each.label, found.key]] : [];
  });
  for (const label of labels) {
    await centre.source.query('UPDATE findings SET corrected_class = $1 WHERE id = $2', label);
  }
  await new FindingRepository(centre.source).prune(['w'], new Date(START_MS + 86_400_000));
  expect(await centre.source.manager.count(FindingRow)).toBe(labels.length);
  expect(labels.length).toBeLessThan(rows.length);

  expect((await train()).stdout).toContain('Trained on labels');
  const { trainingEvents, heldOut, ...rest } = JSON.parse(readFileSync(out, 'utf8'));
  expect(rest).toMatchObject({ trainedOn: 'labels', upper: 'head', lower: 'zone', path: null });
  expect(trainingEvents + heldOut.events).toBe(labels.length);
  expect(heldOut.accuracy).toBeGreaterThan(0.8);

  // The labels' lower PMU is not the twin's first. The way to b1 would end at t3.
  const zones = [
    { id: 'b', line: 'b1' },
    { id: 'a', line: 'a1', pmu: 'zone' },
  ];
  const placement = join(folder, 'placement.json');
  writeFileSync(placement, JSON.stringify({ zones, pmus: [{ id: 'head', line: 'head' }] }));
  expect((await train('--site', placement)).stdout).toContain('Sections: t1, t2, t3, t4.');
});
