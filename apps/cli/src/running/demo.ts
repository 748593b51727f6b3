import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  derRuleWarnings,
  hasDer,
  isoTime,
  parseEnvironment,
  parseSite,
  type Policy,
  type Site,
  WATCH_ACCOUNT,
} from '@sunkeel/contracts';
import { freePorts, Log, LOOPBACK, type PacedClock, type RunningService } from '@sunkeel/platform';
import { BrokerAccounts, storedSecret } from '@sunkeel/embedded';
import { startGateway } from '../../../gateway/src/index.js';
import {
  hasMeter,
  type LiveTwin,
  referenceSite,
  startSimulator,
  twinPmus,
  twinSite,
} from '../../../simulator/src/index.js';
import { type DerFileFlags, withDerFile } from '../der-file.js';
import type { LimitFlags } from '../layout-flags.js';
import { checkRunFlags } from '../plant-flags.js';
import { warn } from '../printing.js';
import { ACCOUNTS_FILE } from '../site/site-folder.js';
import { type LiveTwinFlags, liveTwinOf } from '../twin/live-twin.js';
import { asFlagged } from './demo-ders.js';
import { startNarrator } from './demo-narrator.js';
import { openDemoRecord } from './demo-record.js';
import { endOf, openingMs } from './demo-time.js';
import { type StackFlags, startCentre, startStack } from './embedded-stack.js';
import { runUntilStopped } from './lifetime.js';
import { type Weather, type WeatherFlags, weatherOf } from './weather.js';

const ZONES = 3;
const DEFAULT_SPEED = 30;
const MODEL_NAME_LENGTH = 40;
const CONNECT_TRIES = 500;
const CONNECT_POLL_MS = 20;
/** However fast the demo runs, a lease lasts at least this long on the wall. */
const LEASE_WALL_SECONDS = 15;
/** The frames of each PMU in a second on the wall that a scenario's watches keep up with. */
const WATCHED_FRAMES_PER_SECOND = 360;

interface DemoFlags extends StackFlags, WeatherFlags, LiveTwinFlags, LimitFlags, DerFileFlags {
  speed?: number;
  policy: Policy;
  /** Minutes from midnight. */
  from?: number;
}

/** The whole loop in one process, on a simulated feeder. */
export async function demo(typed: DemoFlags): Promise<void> {
  const flags = withDerFile(typed);
  const given = parseEnvironment(process.env);
  const weather = await weatherOf(flags);
  const twin = liveTwinOf(flags);
  const speed = speedOf(flags, twin);
  const site = await demoSite({ ...flags, speed }, weather, twin);
  const [feeder] = site.feeders;
  const ders = feeder.zones.filter(hasDer).map(({ der }) => der);
  checkRunFlags(flags, ders, hasMeter);
  if (flags.fileDer) derRuleWarnings(flags.fileDer).forEach(warn);
  const wantedMs = openingMs(site, weather.irradiance, flags.from);
  const log = Log.create(given.SUNKEEL_LOG_LEVEL ?? 'warn');
  const accounts = new BrokerAccounts(join(flags.dataDir, ACCOUNTS_FILE));

  await runUntilStopped(async (lifetime) => {
    const keep = (service: RunningService): void => lifetime.teardown.add(() => service.close());
    // A simulation never talks to a deployment's broker or record, whatever the environment names.
    const own = {
      ...given,
      SUNKEEL_DATABASE_URL: undefined,
      SUNKEEL_REDIS_URL: undefined,
      SUNKEEL_MQTT_URL: undefined,
      SUNKEEL_TLS_CERT_FILE: undefined,
    };
    const { env, brokerUrl } = await startStack(
      own,
      flags,
      { topicPrefix: site.topicPrefix, accounts },
      lifetime,
    );
    const loginOf = async (account: string): Promise<string> =>
      brokerUrl!.replace('://', `://${account}:${await accounts.set(account)}@`);

    const token = await storedSecret(flags.dataDir, 'demo-token');
    const clock = await openDemoRecord({ site, env, log }, { wantedMs, speed, token });
    const context = { site, env, clock, log };
    const simulator = await startSimulator(context, { ...weather, twin, listenHost: LOOPBACK });
    keep(simulator);
    const url = await startCentre(context, lifetime);
    keep(await startNarrator(context));
    for (const der of ders) {
      const variables = {
        SUNKEEL_DER: der.id,
        SUNKEEL_MQTT_URL: await loginOf(der.id),
        SUNKEEL_STATE_DIR: join(flags.dataDir, 'gateways', feeder.id),
      };
      keep(await startGateway({ ...context, env: parseEnvironment(variables) }));
    }

    // Frames that the pdc has not asked for yet would be lost.
    for (let n = 0; n < CONNECT_TRIES && !simulator.heard(); n++) await sleep(CONNECT_POLL_MS);

    console.log(`Sunkeel's demo is running at ${url}`);
    console.log(
      `  Feeder  ${feeder.id}, policy ${feeder.policy}, from ${isoTime(clock.now())} at ${speed} times real time`,
    );
    if (clock.now() > wantedMs)
      console.log(
        `          It goes on where the history in ${flags.dataDir} ends. Another --data-dir starts afresh.`,
      );
    console.log(`  Console ${url}/#token=${token}`);
    const methods = site.analytics.watches.map(({ method }) => method);
    if (methods.length > 0)
      console.log(`          Its Diagnostics view shows the findings of ${methods.join(', ')}.`);
    console.log(`  API     ${url}/api/v1/docs`);
    console.log(`  Try     curl -H "Authorization: Bearer ${token}" ${url}/api/v1/events`);
    console.log(
      `  Listen  mosquitto_sub -v -L '${await loginOf(WATCH_ACCOUNT)}/${site.topicPrefix}/der/+/command'`,
    );
    console.log('Press Ctrl-C to stop.\n');

    if (weather.irradiance) announceEnd(clock, endOf(weather.irradiance));
    lifetime.teardown.add(() => clock.stop());
    clock.run().catch(lifetime.fail);
  });
}

function isWatched(twin: LiveTwin | undefined): twin is LiveTwin {
  return twin !== undefined && twin.scenario.disturbances.length > 0;
}

function speedOf({ speed }: DemoFlags, twin: LiveTwin | undefined): number {
  if (speed !== undefined || !isWatched(twin)) return speed ?? DEFAULT_SPEED;
  return Math.min(
    DEFAULT_SPEED,
    Math.ceil(WATCHED_FRAMES_PER_SECOND / twin.scenario.framesPerSecond),
  );
}

/** Each measured day and each model is a feeder of its own, as a feeder's time only moves forward. */
async function demoSite(
  flags: DemoFlags & { speed: number },
  { irradiance, plant }: Weather,
  twin: LiveTwin | undefined,
): Promise<Site> {
  const { policy, speed, dataDir } = flags;
  const day =
    irradiance && isoTime(irradiance.startMs + irradiance.utcOffsetMinutes * 60_000).slice(0, 10);
  const model = twin?.site.model.circuit.name.replace(/[^\w.-]/g, '_').slice(0, MODEL_NAME_LENGTH);
  const zones = twin?.site.zones.length ?? ZONES;
  const ports = await freePorts(zones + (twin ? twinPmus(twin).size : ZONES));
  const options = {
    feederId: ['demo', model, day].filter(Boolean).join('-'),
    policy,
    host: LOOPBACK,
    pmuPorts: ports.slice(zones),
    modbusPorts: ports.slice(0, zones),
  };
  const site = parseSite(
    {
      ...asFlagged(twin ? twinSite(twin, options) : referenceSite(options), flags, plant),
      ...(isWatched(twin) && {
        analytics: (await import('./demo-watches.js')).demoAnalytics(twin, dataDir),
      }),
    },
    flags.derFile && `The demo's site, with the DER of ${flags.derFile},`,
  );
  return {
    ...site,
    leaseSeconds: Math.max(site.leaseSeconds, Math.ceil(LEASE_WALL_SECONDS * speed)),
  };
}

function announceEnd(clock: PacedClock, endMs: number): void {
  const cancel = clock.every(1000, (timeMs) => {
    if (timeMs < endMs) return;
    console.log(
      'The recording has ended. The demo goes on in the dark, and its history stays on line.',
    );
    cancel();
  });
}
