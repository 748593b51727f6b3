import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { parse, stringify } from 'yaml';
import { isoTime, type WindowView, type ZoneSampleMessage } from '@sunkeel/contracts';
import { scratchFolder } from '../support/cli.js';
import { Deployment } from '../support/compose/deployment.js';
import { eventually } from '../support/eventually.js';

const SPEED = 5;
const START_MS = Date.parse('2024-07-17T14:00:00Z');
/** The loads move by up to 3 kW in a second. A battery that dropped its share would show more. */
const STEP_KW = 12;
const folder = scratchFolder();

it('killing the dispatcher or the broker in a ramp makes no step in any output', async () => {
  const stack = await Deployment.create(folder);
  onTestFinished(() => stack.stop());
  const site = parse(readFileSync(join(folder, 'site.yaml'), 'utf8'));
  Object.assign(site.feeders[0], { limitAt: 'feeder', rampLimitKwPerMinute: 20 });
  writeFileSync(join(folder, 'site.yaml'), stringify(site));
  // PV falls and rises by 36 kW a minute in each zone, so there is a ramp whenever the services are up.
  const rows = Array.from(
    { length: 3600 },
    (_, s) => `${isoTime(START_MS + 1000 * s)},${100 + Math.abs(900 - 3 * (s % 600))}`,
  );
  writeFileSync(join(folder, 'sky.csv'), `time,irradiance\n${rows.join('\n')}\n`);
  stack.overrides.simulator = { args: ['--irradiance', 'sky.csv'] };
  await stack.startServers();
  stack.extraEnvironment = {
    SUNKEEL_CLOCK_SPEED: String(SPEED),
    SUNKEEL_CLOCK_START: isoTime(START_MS),
    SUNKEEL_CLOCK_ORIGIN: isoTime(Date.now()),
  };
  await stack.startServices();

  const feeder = `/feeders/${site.feeders[0].id}`;
  const untilAll = (target: string, leastKw = 0) =>
    eventually(async () => {
      const windows = await stack.api.all<WindowView>('/windows');
      const reported = windows.map(({ gateway }) => gateway.telemetry!);
      expect(reported.map((each) => each.target)).toEqual(Array(3).fill(target));
      expect(Math.abs(reported[0].batteryKw!)).toBeGreaterThanOrEqual(leastKw);
      return reported[0].time;
    }, 180_000);
  const from = await untilAll('following', 2 * STEP_KW);
  await stack.processes.get('dispatcher')!.stop('SIGKILL');
  await untilAll('ready');
  await stack.start('dispatcher');
  await untilAll('following');
  await stack.servers.mosquitto.stop();
  await sleep(10_000 / SPEED);
  await stack.servers.mosquitto.start();
  await sleep(10_000 / SPEED);
  await untilAll('following');
  await sleep(10_000 / SPEED);

  for (const { id } of site.feeders[0].zones) {
    const path = `${feeder}/zones/${id}/power?order=asc&limit=1000&from=${from}`;
    const powers = (await stack.api.all<ZoneSampleMessage>(path)).map(({ pKw }) => pKw);
    const steps = powers
      .slice(1)
      .map((kw, k) => (kw === null || powers[k] === null ? 0 : Math.abs(kw - powers[k])));
    expect(powers.filter((kw) => kw !== null).length).toBeGreaterThan(30);
    expect(Math.max(...steps), id).toBeLessThan(STEP_KW);
  }
});
