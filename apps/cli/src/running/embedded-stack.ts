import type { Environment } from '@sunkeel/contracts';
import { Log, LOOPBACK, type ServiceContext, tlsIdentity } from '@sunkeel/platform';
import { type BrokerAccounts, startBroker, startPostgres, storedSecret } from '@sunkeel/embedded';
import { claimAsSoleCentre } from '@sunkeel/record';
import type { Lifetime } from './lifetime.js';
import { SERVICES } from './services.js';

export const TOKEN_FILE = 'admin-token';

export interface StackFlags {
  dataDir: string;
  host?: string;
  port?: number;
  mqttPort?: number;
}

export interface Stack {
  /** The given environment, with the URLs of what was started here. */
  env: Environment;
  /** Null when the environment names a broker of its own. */
  brokerUrl: string | null;
}

/** Starts Postgres and a broker in the data folder, unless the environment has a URL for them. */
export async function startStack(
  given: Environment,
  flags: StackFlags,
  broker: { topicPrefix: string; accounts: BrokerAccounts },
  { teardown, fail }: Lifetime,
): Promise<Stack> {
  const env: Environment = {
    ...given,
    SUNKEEL_HTTP_HOST: flags.host ?? given.SUNKEEL_HTTP_HOST,
    SUNKEEL_HTTP_PORT: flags.port ?? given.SUNKEEL_HTTP_PORT,
    SUNKEEL_HEALTH_PORT: undefined,
    SUNKEEL_STATE_DIR: flags.dataDir,
    SUNKEEL_ADMIN_TOKEN:
      given.SUNKEEL_ADMIN_TOKEN ?? (await storedSecret(flags.dataDir, TOKEN_FILE)),
  };
  let brokerUrl = null;
  if (env.SUNKEEL_MQTT_URL === undefined) {
    const shared = env.SUNKEEL_DATABASE_URL;
    if (shared) teardown.add(await claimAsSoleCentre(shared, Log.create('warn')));
    const started = await startBroker({
      ...broker,
      host: flags.host ?? LOOPBACK,
      port: flags.mqttPort,
      tls: tlsIdentity(env),
    });
    teardown.add(started.stop);
    [brokerUrl, env.SUNKEEL_MQTT_URL] = [started.url, started.centreUrl];
  }
  if (env.SUNKEEL_DATABASE_URL === undefined) {
    const postgres = await startPostgres(flags.dataDir);
    teardown.add(postgres.stop);
    postgres.failure.catch(fail);
    env.SUNKEEL_DATABASE_URL = postgres.url;
  }
  return { env, brokerUrl };
}

/** Starts the central services, each before those that feed it. Gives the api's URL. */
export async function startCentre(
  context: ServiceContext,
  { teardown }: Lifetime,
): Promise<string> {
  const api = await (await SERVICES.api())(context);
  teardown.add(() => api.close());
  for (const name of [
    'analytics',
    'dispatcher',
    'controller',
    'estimator',
    'detector',
    'pdc',
  ] as const) {
    if (name === 'analytics' && context.site.analytics.watches.length === 0) continue;
    if (name === 'dispatcher' && !context.site.feeders.some(({ limitAt }) => limitAt === 'feeder'))
      continue;
    const service = await (await SERVICES[name]())(context);
    teardown.add(() => service.close());
  }
  return api.url;
}
