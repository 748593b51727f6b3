import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { isoTime, parseSite, type SiteInput } from '@sunkeel/contracts';
import { ScaledClock } from '@sunkeel/platform';
import { Deployment } from '../support/compose/deployment.js';
import { fieldFile } from '../support/field-data.js';
import { type FaultyLink, faultyLink } from '../support/link.js';
import { machineClock } from '../support/machine-clock.js';

const SPEED = 10;
const DAY = 'varennes_2014-07-17_very-variable.csv';
const START_MS = Date.parse('2014-07-17T11:00:00-05:00');

/** The production stack playing a measured day, with a link that can fail before each device and store. */
export async function startRig(folder: string) {
  const stack = await Deployment.create(folder);
  const originMs = Date.now();
  stack.extraEnvironment = {
    SUNKEEL_CLOCK_SPEED: String(SPEED),
    SUNKEEL_CLOCK_START: isoTime(START_MS),
    SUNKEEL_CLOCK_ORIGIN: isoTime(originMs),
  };

  const document = parse(readFileSync(join(folder, 'site.yaml'), 'utf8'));
  // With the defaults, lasting cloud holds every window at its cap, and there is little to decide.
  document.feeders[0].control = { releaseSeconds: 20, maxWindowSeconds: 90 };
  writeFileSync(join(folder, 'plant.yaml'), stringify(document));
  stack.overrides.simulator = {
    args: ['--config', 'plant.yaml', '--irradiance', fieldFile('solar', DAY)],
  };
  const pmuLinks: FaultyLink[] = [];
  for (const pmu of document.pmus) {
    pmuLinks.push(await faultyLink(pmu.port));
    pmu.port = pmuLinks.at(-1)!.port;
  }
  writeFileSync(join(folder, 'site.yaml'), stringify(document));

  const gatewayLinks: FaultyLink[] = [];
  for (const name of stack.own.filter((each) => each.startsWith('gateway'))) {
    gatewayLinks.push(await faultyLink(stack.ports.mosquitto));
    const url = stack
      .environmentOf(name)
      .SUNKEEL_MQTT_URL.replace(/\d+$/, String(gatewayLinks.at(-1)!.port));
    stack.overrides[name] = { env: { SUNKEEL_MQTT_URL: url } };
  }

  const storeLinks = {
    postgres: await faultyLink(stack.ports.postgres),
    redis: await faultyLink(stack.ports.redis),
  };
  for (const name of stack.own.filter((each) => !stack.services[each].profiles)) {
    const env = stack.environmentOf(name);
    for (const [variable, { port }] of [
      ['SUNKEEL_DATABASE_URL', storeLinks.postgres],
      ['SUNKEEL_REDIS_URL', storeLinks.redis],
    ] as const) {
      if (env[variable]) env[variable] = env[variable].replace(/(?<=127\.0\.0\.1:)\d+/, `${port}`);
    }
    stack.overrides[name] = { env };
  }

  // Each service is a machine of its own.
  const clocks: Record<string, ReturnType<typeof machineClock>> = {};
  for (const name of stack.own.filter((each) => each !== 'simulator')) {
    clocks[name] = machineClock(join(folder, `${name}.clock`));
    stack.overrides[name] = { env: { ...stack.overrides[name]?.env, ...clocks[name].env } };
  }

  const stop = async () => {
    await stack.stop();
    for (const link of [...pmuLinks, ...gatewayLinks, ...Object.values(storeLinks)]) link.close();
  };
  try {
    await stack.startServers();
    await stack.startServices();
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    stack,
    pmuLinks,
    gatewayLinks,
    storeLinks,
    clocks,
    databaseUrl: stack.environmentOf('api').SUNKEEL_DATABASE_URL,
    /** Restarts the services that hold orders, with a site file that `edit` makes of the first. */
    async editSite(edit: (site: SiteInput) => unknown) {
      const services = ['api', 'controller'];
      await Promise.all(services.map((name) => stack.processes.get(name)!.stop()));
      const site = structuredClone(document);
      edit(site);
      writeFileSync(join(folder, 'edited.yaml'), stringify(site));
      for (const name of services) stack.overrides[name].args = ['--config', 'edited.yaml'];
      await Promise.all(services.map((name) => stack.start(name)));
    },
    feeder: parseSite(document).feeders[0],
    clock: new ScaledClock(SPEED, START_MS, originMs),
    stop,
  };
}

export type Rig = Awaited<ReturnType<typeof startRig>>;
