import { expect, it, onTestFinished } from 'vitest';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encodeConfig, floatStation, frameTime } from '@sunkeel/c37118';
import { type AlarmView, type CommandView, isoTime, type SiteInput } from '@sunkeel/contracts';
import { PacedClock, ScaledClock } from '@sunkeel/platform';
import { FindingRow } from '@sunkeel/record';
import { startController } from '../../apps/controller/src/index.js';
import { startPdc } from '../../apps/pdc/src/index.js';
import { played } from '../../libs/diagnostics/src/incidents/testing/twin.js';
import { Centre } from '../support/centre.js';
import { scratchFolder, sunkeel } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { framesOf, HOST, servePmu, streamOf, T0, zoneOf } from '../support/pdc.js';
import { Running } from '../support/process.js';
import { scriptedGateway } from '../support/scripted-gateway.js';

const centre = new Centre();
const folder = scratchFolder();
const ZONES = ['a', 'b', 'c'];
const [voltage, current] = ['V', 'I'].map((kind) => [...'ABC'].map((phase) => kind + phase));
const phasors = [
  ...voltage.map((name) => ({ name, kind: 'voltage' as const })),
  ...current.map((name) => ({ name, kind: 'current' as const })),
];
const config = streamOf({
  dataRate: 10,
  stations: ZONES.map((name, n) => floatStation({ name, idcode: n + 1, nominalHz: 60, phasors })),
});

/** Battery a stops at 110 s. Then b and c start by themselves. */
const { pmus } = played({
  seconds: 400,
  framesPerSecond: 10,
  disturbances: [
    { kind: 'battery-rate', atSeconds: 0, seconds: 110, batteries: ['der1'], ratePercent: 60 },
    { kind: 'battery-rate', atSeconds: 220, batteries: ['der2'], ratePercent: -60 },
    { kind: 'battery-rate', atSeconds: 330, batteries: ['der3'], ratePercent: 70 },
  ],
});
const frames = framesOf(config, 0, 400, (_, n) =>
  pmus.map(({ frequencyHz, voltages, currents }) => ({
    stat: 0,
    frequencyHz: frequencyHz[n],
    rocofHzPerS: 0,
    phasors: [...voltages, ...currents].map(({ magnitude, angleRad }) => ({
      magnitude: magnitude[n],
      angleRad: angleRad[n],
    })),
  })),
);

function siteOf(port: number) {
  const lineOf = (station: string) => ({ pmu: 'all', station, voltage, current });
  return {
    pmus: [{ id: 'all', host: HOST, port, idcode: 1, timeoutSeconds: 3600 }],
    feeders: [{ id: 'f1', zones: ZONES.map((id) => zoneOf(id, { lines: [lineOf(id)] })) }],
    concentration: { aheadSeconds: 60 },
    analytics: {
      terminals: ZONES.map((id) => ({ id: `into-${id}`, ...lineOf(id) })),
      watches: [{ id: 'fleet', method: 'incidents', channels: ZONES.map((id) => `into-${id}`) }],
    },
  } as SiteInput;
}

function replica(site: SiteInput, seconds: number) {
  const file = join(folder, 'site.json');
  writeFileSync(file, JSON.stringify(site));
  const { SUNKEEL_DATABASE_URL, SUNKEEL_MQTT_URL } = centre.context.env;
  const env = {
    SUNKEEL_DATABASE_URL,
    SUNKEEL_MQTT_URL,
    SUNKEEL_CLOCK_START: isoTime(T0 + seconds * 1000),
    SUNKEEL_CLOCK_ORIGIN: isoTime(Date.now()),
  };
  const running = Running.sunkeel(['serve', 'analytics', '--config', file], { env });
  onTestFinished(() => void running.stop('SIGKILL'));
  return running;
}

async function stopBatteryA(site: SiteInput) {
  const clock = Object.assign(new ScaledClock(), { now: () => T0 + 108_000 });
  await centre.open(site, { clock });
  await centre.start(startController);
  const gateway = await scriptedGateway(centre.broker.url, 'der-a');
  onTestFinished(() => gateway.abandon());
  await centre.api.ok('PUT', '/ders/der-a/stop', { reason: 'maintenance' });
  const command = await eventually(async () => {
    const [newest] = await centre.api.all<CommandView>('/commands?der=der-a');
    expect(newest).toMatchObject({ action: 'stop', status: 'applied' });
    return newest;
  });
  await centre.stopAll();
  return command;
}

async function alarms() {
  const all = await centre.api.all<AlarmView>('/alarms?order=asc');
  return all.filter(({ kind }) => kind === 'battery-incident');
}

const expectActive = (active: boolean[]) =>
  eventually(async () => {
    expect((await alarms()).map(({ clearedAt }) => clearedAt === null)).toEqual(active);
  });

it('expects a change that was commanded, and raises one alarm for each that was not', async () => {
  const pmu = await servePmu(config);
  const site = siteOf(pmu.port);
  const command = await stopBatteryA(site);
  // The clock stands still, and its speed lets the pdc take frames ten minutes ahead of it.
  await centre.open(site, { clock: new PacedClock(10, T0), env: { SUNKEEL_STATE_DIR: folder } });
  const replicas = [replica(site, 400), replica(site, 400)];
  await Promise.all(replicas.map((each) => each.prints(/(connected to the broker)/)));
  await centre.start(startPdc);
  await pmu.asked();
  pmu.send(frames);

  await expectActive([true, true]);
  const findings = await centre.source.manager.find(FindingRow, { order: { startAt: 'ASC' } });
  expect(findings.map(({ details }) => details)).toMatchObject([
    { expected: true, der: 'der-a', commands: [command.id] },
    { expected: false, der: 'der-b', commands: [] },
    { expected: false, der: 'der-c', commands: [] },
  ]);
  expect(findings[0].summary).toContain(`Expected: it follows command ${command.id}.`);
  const raised = await alarms();
  expect(raised.map(({ subject }) => subject)).toEqual(['der-b', 'der-c']);
  expect(raised[0].text).toMatch(
    /\+1\d\d kW in the flow at into-b\. .* the likely DER is der-b\.$/,
  );

  await centre.api.ok('PUT', `/alarms/${raised[0].id}/acknowledgement`, {});
  await expectActive([false, true]);

  await Promise.all(replicas.map((each) => each.stop('SIGKILL')));
  replica(site, 4200);
  await expectActive([false, false]);
});

it('finds the same in a capture of those frames', async () => {
  const file = join(folder, 'fleet.c37');
  writeFileSync(
    file,
    Buffer.concat([encodeConfig(config, frameTime(T0, config.timeBase)), ...frames]),
  );
  const analyze = (...more: string[]) =>
    sunkeel(['analyze', file, '--method', 'incidents', ...more]);

  expect(JSON.parse((await analyze('--json')).stdout).findings).toMatchObject([
    { kind: 'incident', channel: 'a VA magnitude', startSeconds: expect.closeTo(110, 0) },
    { kind: 'incident', channel: 'b VA magnitude', startSeconds: expect.closeTo(220, 0) },
    { kind: 'incident', channel: 'c VA magnitude', startSeconds: expect.closeTo(330, 0) },
  ]);
  expect((await analyze('--to', '60')).stderr).toContain('needs 75 s of signal');
  expect(await analyze('--channel', 'a frequency')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('needs a voltage magnitude'),
  });
});
