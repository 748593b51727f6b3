import { setFlagsFromString } from 'node:v8';
import {
  type GatewayConfig,
  InputError,
  parseEnvironment,
  placesOf,
  type Site,
} from '@sunkeel/contracts';
import { clockFrom, Log, type RunningService, type ServiceContext } from '@sunkeel/platform';
import type { RunningGateway } from '../../../gateway/src/index.js';
import { checkRunFlags } from '../plant-flags.js';
import { loadGatewayConfig, loadSite } from '../site/site-file.js';
import { SITE_FILE } from '../site/site-folder.js';
import type { LiveTwinFlags } from '../twin/live-twin.js';
import { runUntilStopped } from './lifetime.js';
import { type ServiceName, SERVICES } from './services.js';
import type { WeatherFlags } from './weather.js';

interface ServeFlags extends WeatherFlags, LiveTwinFlags {
  config?: string;
  feeders?: string[];
  der?: string;
  host?: string;
  rampOut: boolean;
}

/** The services that each flag is for. */
const FLAG_USERS: [keyof ServeFlags, ServiceName[]][] = [
  ['feeders', ['pdc', 'detector', 'dispatcher']],
  ['der', ['gateway']],
  ['irradiance', ['simulator']],
  ['sensors', ['simulator']],
  ['seed', ['simulator']],
  ['feeder', ['simulator']],
  ['site', ['simulator']],
  ['scenario', ['simulator']],
  ['zoneSpacing', ['simulator']],
  ['wind', ['simulator']],
  ['plant', ['simulator']],
  ['pvLag', ['simulator']],
  ['batteryDelay', ['simulator']],
  ['batteryLag', ['simulator']],
  ['batteryGain', ['simulator']],
  ['batteryEfficiency', ['simulator']],
  ['soc', ['simulator']],
  ['loadKw', ['simulator']],
];

/** One service in this process. Its URLs and secrets come from the environment. */
export function serve(name: ServiceName, flags: ServeFlags): Promise<void> {
  for (const [flag, users] of FLAG_USERS) {
    if (flags[flag] !== undefined && !users.includes(name)) {
      const spelt = flag.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
      throw new InputError(`--${spelt} is for the ${users.join(' or the ')}, not the ${name}.`);
    }
  }
  const given = parseEnvironment(process.env);
  const env = {
    ...given,
    SUNKEEL_DER: flags.der ?? given.SUNKEEL_DER,
    SUNKEEL_HTTP_HOST: flags.host ?? given.SUNKEEL_HTTP_HOST,
  };
  const file = flags.config ?? env.SUNKEEL_CONFIG ?? SITE_FILE;
  const { site, ownLimits }: GatewayConfig =
    name === 'gateway' ? loadGatewayConfig(file) : { site: shardOf(loadSite(file), flags.feeders) };
  const log = Log.create(env.SUNKEEL_LOG_LEVEL ?? 'info');
  // Collect the whole heap when it has doubled. Left alone, V8 chooses between a tenth more, which
  // pauses a pdc every few seconds, and four times as much, which an export takes the api to.
  setFlagsFromString('--heap-growing-percent=100');

  return runUntilStopped(async (lifetime) => {
    const service = await start(name, { site, env, clock: clockFrom(env), log }, flags, ownLimits);
    if (flags.rampOut) lifetime.windDown = service.rampOut;
    lifetime.teardown.add(() => service.close().then(() => log.info('stopped', { service: name })));
    log.info('started', { service: name, ...('url' in service && { url: service.url }) });
  });
}

async function start(
  name: ServiceName,
  context: ServiceContext,
  flags: ServeFlags,
  ownLimits: GatewayConfig['ownLimits'],
): Promise<RunningService & Partial<RunningGateway>> {
  if (name === 'gateway') return (await SERVICES.gateway())(context, ownLimits);
  if (name !== 'simulator') return (await SERVICES[name]())(context);
  const { hasMeter, startSimulator } = await import('../../../simulator/src/index.js');
  const { weatherOf } = await import('./weather.js');
  const { liveTwinOf } = await import('../twin/live-twin.js');
  const ders = [...placesOf(context.site).values()].map(({ zone }) => zone.der);
  checkRunFlags(flags, ders, hasMeter);
  return startSimulator(context, {
    twin: liveTwinOf(flags),
    ...(await weatherOf(flags)),
    listenHost: context.env.SUNKEEL_HTTP_HOST,
  });
}

function shardOf(site: Site, ids: string[] | undefined): Site {
  if (!ids) return site;
  const unknown = ids.filter((id) => !site.feeders.some((feeder) => feeder.id === id));
  if (unknown.length > 0)
    throw new InputError(`--feeders: the site has no feeder ${unknown.join(', ')}.`);
  return { ...site, feeders: site.feeders.filter(({ id }) => ids.includes(id)) };
}
