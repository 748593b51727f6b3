import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { floatStation } from '@sunkeel/c37118';
import { type AlarmView, findingDetailSchema, isoTime, type SiteInput } from '@sunkeel/contracts';
import { BUILT_IN_PLACEMENT, builtInFeeder, placeSite, playScenario } from '@sunkeel/feeder';
import { PacedClock } from '@sunkeel/platform';
import { PhasorBlockRepository, FindingRow, FindingRepository, findingView } from '@sunkeel/record';
import { startPdc } from '../../apps/pdc/src/index.js';
import { Centre } from '../support/centre.js';
import { scratchFolder } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { framesOf, HOST, servePmu, streamOf, T0, zoneOf } from '../support/pdc.js';
import { Running } from '../support/process.js';

const centre = new Centre();
const folder = scratchFolder();
const SECOND_0 = T0 / 1000;
const [voltage, current] = [
  ['VA', 'VB', 'VC'],
  ['IA', 'IB', 'IC'],
];
const phasors = [
  ...voltage.map((name) => ({ name, kind: 'voltage' as const })),
  ...current.map((name) => ({ name, kind: 'current' as const })),
];
const config = streamOf({
  stations: [floatStation({ name: 'Substation', idcode: 1, nominalHz: 60, phasors })],
});

/** What the twin's substation PMU, which bounds no zone, sends in five minutes. */
function twinFrames() {
  const { pmus } = playScenario(placeSite(builtInFeeder(), BUILT_IN_PLACEMENT), {
    seconds: 300,
    regulators: 'locked',
    ambient: { modes: [{ frequencyHz: 0.4, dampingRatio: 0.03, percent: 0.02 }] },
    disturbances: [
      {
        kind: 'oscillation',
        atSeconds: 40,
        seconds: 80,
        frequencyHz: 1.3,
        bus: 'b2',
        kw: 5,
        harmonics: [{ order: 3, share: 0.4 }],
      },
      { kind: 'load', atSeconds: 170, bus: 'a2', kw: 100 },
      {
        kind: 'ringdown',
        atSeconds: 210,
        frequencyHz: 5.2,
        dampingRatio: 0.0297,
        bus: 'c2',
        kw: 80,
      },
      { kind: 'sag', atSeconds: 250, seconds: 0.2, percent: 60 },
    ],
  });
  const pmu = pmus.find(({ id }) => id === 'substation')!;
  return framesOf(config, 0, 300, (_, n) => [
    {
      stat: 0,
      frequencyHz: pmu.frequencyHz[n],
      rocofHzPerS: 0,
      phasors: [...pmu.voltages, ...pmu.currents].map((each) => ({
        magnitude: each.magnitude[n],
        angleRad: each.angleRad[n],
      })),
    },
  ]);
}

const WATCHES = [
  { id: 'forced', method: 'oscillation' as const, channels: ['head'] },
  { id: 'rings', method: 'ringdown' as const, channels: ['head/p'] },
  { id: 'edges', method: 'transients' as const, channels: ['head/p'] },
];

function siteOf(port: number, watches: object[] = WATCHES) {
  return {
    pmus: [{ id: 'substation', host: HOST, port, idcode: 1, timeoutSeconds: 3600 }],
    feeders: [{ id: 'f1', zones: [zoneOf('a', { meter: 'm' })] }],
    concentration: { aheadSeconds: 60 },
    analytics: { terminals: [{ id: 'head', pmu: 'substation', voltage, current }], watches },
  } as SiteInput;
}

function replica(site: SiteInput) {
  const file = join(folder, 'site.json');
  writeFileSync(file, JSON.stringify(site));
  const { SUNKEEL_DATABASE_URL, SUNKEEL_MQTT_URL } = centre.context.env;
  const clock = { SUNKEEL_CLOCK_START: isoTime(T0), SUNKEEL_CLOCK_ORIGIN: isoTime(Date.now()) };
  const env = { SUNKEEL_DATABASE_URL, SUNKEEL_MQTT_URL, ...clock };
  const running = Running.sunkeel(['serve', 'analytics', '--config', file], { env });
  onTestFinished(() => void running.stop('SIGKILL'));
  return running;
}

async function stored() {
  const rows = await centre.source
    .createQueryBuilder(FindingRow, 'f')
    .addSelect('f.evidence')
    .orderBy('f.startAt')
    .addOrderBy('f.id')
    .getMany();
  return rows.map((row) => findingDetailSchema.parse({ ...findingView(row), ...row.evidence }));
}

const analysedTo = (seconds: number, watches = WATCHES.length) =>
  eventually(async () => {
    const progress = await new FindingRepository(centre.source).progress();
    expect([...progress.values()]).toEqual(Array(watches).fill(SECOND_0 + seconds));
  });

/** The clock stands still, and its speed lets the pdc take frames up to ten minutes ahead of it. */
async function open(frames = twinFrames(), watches: object[] = WATCHES) {
  const pmu = await servePmu(config);
  const site = siteOf(pmu.port, watches);
  await centre.open(site, { clock: new PacedClock(10, T0), env: { SUNKEEL_STATE_DIR: folder } });
  async function play(from: number, to: number) {
    await eventually(() => expect(pmu.listeners).toBe(0));
    const pdc = await centre.start(startPdc);
    await pmu.asked();
    pmu.send(frames.slice(30 * from, 30 * to));
    await eventually(async () => {
      expect((await new PhasorBlockRepository(centre.source).ends(['head'])).get('head')).toBe(
        SECOND_0 + to,
      );
    });
    await centre.stop(pdc);
  }
  return { site, play };
}

const secondsOf = (time: string | null) => time && (Date.parse(time) - T0) / 1000;

it("stores the twin's findings once, the same from two replicas and a kill as from one", async () => {
  const { site, play } = await open();
  const [first, second] = [replica(site), replica(site)];
  await Promise.all([first, second].map((each) => each.prints(/(connected to the broker)/)));

  await play(0, 90);
  await analysedTo(90);
  expect(await stored()).toMatchObject([{ kind: 'oscillation', end: null }]);
  // The second in which the pdc is down is a gap.
  await play(91, 300);
  await first.stop('SIGKILL');
  await analysedTo(300);

  const findings = await stored();
  const outline = findings.map(
    ({ kind, start }) => `${kind} ${Math.round(Number(secondsOf(start)) / 5) * 5}`,
  );
  expect(outline.sort()).toEqual([
    'damped 210',
    'impulse 250',
    'oscillation 40',
    'ringdown 210',
    'step 170',
  ]);
  expect(findings[0]).toMatchObject({
    feeder: 'f1',
    details: {
      frequencyHz: expect.closeTo(1.3),
      harmonics: [1, 3],
    },
  });
  expect(secondsOf(findings[0].end)).toBeCloseTo(120, -1);
  expect(findings.find(({ kind }) => kind === 'ringdown')).toMatchObject({
    channel: 'head/p',
    details: {
      frequencyHz: expect.closeTo(5.2, 1),
      dampingRatio: expect.closeTo(0.0297),
      unit: 'kW',
    },
  });
  expect(centre.mqtt.json('/feeder/f1/finding')[0]).toMatchObject({
    id: findings[0].id,
    end: null,
  });
  const block = centre.mqtt
    .json<{ frames: number; values: string }>('/terminal/head/phasors')
    .find(({ frames }) => frames > 0)!;
  expect(Buffer.from(block.values, 'base64').readFloatLE(0)).toBeCloseTo(60, 0);

  expect(await second.stop()).toBe(0);
  await centre.source.query('TRUNCATE findings, watches');
  replica(site);
  await analysedTo(300);
  expect(await stored()).toEqual(findings);
});

it('ends what a watch leaves lasting when it is changed', async () => {
  const { site, play } = await open();
  const withSettings = (settings: object) =>
    siteOf(site.pmus![0].port!, [{ ...WATCHES[0], settings }]);
  const before = replica(withSettings({}));
  await play(0, 90);
  await analysedTo(90, 1);
  await before.stop();

  replica(withSettings({ minHz: 5 }));
  await play(90, 100);
  await analysedTo(100, 1);

  expect((await stored()).map(({ end }) => secondsOf(end))).toEqual([90]);
});

it('raises one alarm for a growing mode, and clears it when it is acknowledged', async () => {
  // From 20 s on, the current swings at 0.8 Hz and grows by 4 % a second.
  const amperes = (t: number) =>
    100 + (t < 20 ? 0 : 2 * Math.exp(0.04 * (t - 20)) * Math.sin(2 * Math.PI * 0.8 * (t - 20)));
  const frames = framesOf(config, 0, 70, (_, n) => [
    {
      stat: 0,
      frequencyHz: 60,
      rocofHzPerS: 0,
      phasors: [2400, amperes(n / 30)].flatMap((magnitude) =>
        [0, -2, 2].map((third) => ({ magnitude, angleRad: (third * Math.PI) / 3 })),
      ),
    },
  ]);
  const { site, play } = await open(frames, [WATCHES[1]]);
  replica(site);
  await play(0, 70);
  await analysedTo(70, 1);
  const alarms = async (state: string) =>
    (await centre.api.all<AlarmView>(`/alarms?state=${state}`)).filter(
      ({ kind }) => kind === 'unstable-mode',
    );

  expect(await centre.api.all('/findings?minSeverity=critical')).toMatchObject([
    { details: { instability: 'growing', dampingRatio: expect.closeTo(-0.008, 3) } },
  ]);
  const raised = await alarms('active');
  expect(raised).toMatchObject([{ subject: 'f1', text: expect.stringMatching(/head.*0.8 Hz/) }]);

  await centre.api.ok('PUT', `/alarms/${raised[0].id}/acknowledgement`, {});
  await eventually(async () => expect(await alarms('cleared')).toHaveLength(1));
});
