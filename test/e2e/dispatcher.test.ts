import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import type { CommandMessage, DispatchMessage, TelemetryMessage } from '@sunkeel/contracts';
import { LOOPBACK } from '@sunkeel/platform';
import { startDispatcher } from '../../apps/dispatcher/src/index.js';
import { startGateway } from '../../apps/gateway/src/index.js';
import { commandAt } from '../../apps/gateway/src/testing/commands.js';
import { startSimulator } from '../../apps/simulator/src/index.js';
import { edge, largestMove, steady } from '../../libs/smoothing/src/testing/closed-loop.js';
import { scratchFolder } from '../support/cli.js';
import { serviceContext } from '../support/context.js';
import { soon } from '../support/gateway-rig.js';
import { listen, startOpenBroker } from '../support/mqtt.js';
import { loopbackSite, SIMULATION_START_MS } from '../support/simulated-site.js';
import { SteppedClock } from '../support/stepped-clock.js';

const DERS = ['der1', 'der2', 'der3'];
const LIMIT_KW = 60;
const folder = scratchFolder();
let feeders = 0;

/** Two dispatchers and three gateways on the simulator. A cloud has just covered the first two zones. */
async function feederInRamp() {
  const { site } = await loopbackSite('adaptive');
  site.feeders[0].limitAt = 'feeder';
  const cloud = Float64Array.from([...steady(900, 8), ...edge(900, 200, 20), ...steady(200, 600)]);
  const wattsPerM2 = [cloud, cloud, cloud.map(() => 900)];
  const irradiance = {
    startMs: SIMULATION_START_MS,
    utcOffsetMinutes: 0,
    sensors: DERS,
    wattsPerM2,
  };
  const broker = await startOpenBroker();
  onTestFinished(broker.stop);
  const centre = await listen(broker.url, 'sunkeel/v1/#');
  onTestFinished(centre.stop);
  const clock = new SteppedClock(SIMULATION_START_MS);
  const env = { SUNKEEL_MQTT_URL: broker.url, SUNKEEL_STATE_DIR: join(folder, String(feeders++)) };
  const context = serviceContext(site, env, clock);
  const services = [await startSimulator(context, { listenHost: LOOPBACK, irradiance })];
  for (const der of DERS) {
    services.push(await startGateway(serviceContext(site, { ...env, SUNKEEL_DER: der }, clock)));
  }
  const dispatchers = new Map();
  onTestFinished(async () => {
    for (const service of [...dispatchers.values(), ...services.toReversed()])
      await service.close();
  });

  const telemetry = (der: string) => centre.json<TelemetryMessage>(`${der}/telemetry`);
  const rounds = () => centre.json<DispatchMessage>('/dispatch');
  async function send(der: string, fields: Partial<CommandMessage>) {
    const before = centre.json(`${der}/ack`).length;
    const command = commandAt(clock.now(), { der, ...fields });
    await centre.client.publishAsync(`sunkeel/v1/der/${der}/command`, JSON.stringify(command));
    await soon(() => expect(centre.json(`${der}/ack`).length).toBeGreaterThan(before));
  }
  const feeder = {
    dispatchers,
    rounds,
    send,
    latest: (der: string) => telemetry(der).at(-1)!,
    outputKw: (der: string) => telemetry(der).map(({ pvKw, batteryKw }) => pvKw! + batteryKw!),
    sumKw: () => {
      const outputs = DERS.map(feeder.outputKw);
      return outputs[0].map((_, k) => outputs.reduce((sum, each) => sum + each[k], 0));
    },
    async addDispatcher() {
      const reports = () => centre.json<{ instance: string }>('dispatcher/health');
      const dispatcher = await startDispatcher(context);
      const instance = await soon(
        () =>
          reports().find((each) => !dispatchers.has(each.instance) && !ended.has(each.instance))!
            .instance,
      );
      dispatchers.set(instance, dispatcher);
    },
    async endDispatcher(instance: string) {
      await dispatchers.get(instance).close();
      dispatchers.delete(instance);
      ended.add(instance);
    },
    /** Each second waits for its messages. The answer to an expired command shows that a gateway has read its own. */
    async play(seconds: number, driven = true) {
      for (let n = 0; n < seconds; n++) {
        const [reported, dispatched] = [telemetry('der1').length, rounds().length];
        await clock.advance(0.5);
        await soon(() =>
          expect(Math.min(...DERS.map((der) => telemetry(der).length))).toBe(reported + 1),
        );
        await soon(() =>
          expect(rounds().length).toBeGreaterThanOrEqual(dispatched + Number(driven)),
        );
        await Promise.all(DERS.map((der) => send(der, { expiresAt: '2000-01-01T00:00:00Z' })));
        await clock.advance(0.5);
      }
    },
  };
  const ended = new Set<string>();
  await soon(() => expect(centre.json('/status')).toHaveLength(3));
  await feeder.addDispatcher();
  await feeder.play(3, false);
  await soon(() => expect(rounds()).not.toEqual([]));
  await feeder.addDispatcher();
  await feeder.play(50);
  expect(DERS.map((der) => feeder.latest(der).target)).toEqual(Array(3).fill('following'));
  expect(feeder.latest('der3').batteryKw).toBeGreaterThan(50);
  return feeder;
}

test('one dispatcher drives, a standby takes over, and with none the gateways go on, all with no step', async () => {
  const feeder = await feederInRamp();
  const drivers = (from: number) =>
    new Set(
      feeder
        .rounds()
        .slice(from)
        .map(({ dispatcher }) => dispatcher),
    );
  const [first, ...others] = drivers(0);
  expect(others).toEqual([]);

  await feeder.endDispatcher(first);
  const [standby] = feeder.dispatchers.keys();
  await feeder.play(3, false);
  await soon(() => expect(drivers(-1)).toEqual(new Set([standby])));
  await feeder.play(5);
  expect(feeder.latest('der3').target).toBe('following');

  await feeder.endDispatcher(standby);
  await feeder.play(3, false);
  expect(feeder.latest('der3').target).toBe('following');
  await feeder.play(1, false);
  expect(feeder.latest('der3').target).toBe('ready');
  await feeder.play(6, false);
  await feeder.addDispatcher();
  await feeder.play(3, false);
  await soon(() => expect(drivers(-1)).toEqual(new Set(feeder.dispatchers.keys())));
  await feeder.play(20);

  expect(feeder.latest('der3').target).toBe('following');
  expect(largestMove(feeder.sumKw(), 60)).toBeLessThanOrEqual(LIMIT_KW);
  for (const der of DERS) expect(largestMove(feeder.outputKw(der).slice(50), 1)).toBeLessThan(4);
});

test("a stop and an operator's window outrank a target, and the other batteries make up", async () => {
  const feeder = await feederInRamp();
  const [beforeKw, thirdKw] = [feeder.sumKw().at(-1)!, feeder.latest('der3').batteryKw!];
  await feeder.send('der1', { action: 'stop' });
  await feeder.play(6);
  expect(feeder.latest('der1')).toMatchObject({ state: 'stopped', batteryKw: 0 });
  expect(feeder.latest('der3').batteryKw).toBeGreaterThan(thirdKw + 20);
  expect(Math.abs(feeder.sumKw().at(-1)! - beforeKw)).toBeLessThan(LIMIT_KW / 3);

  await feeder.send('der2', { windowSeconds: 60, reason: { code: 'manual', text: 'An operator' } });
  await feeder.play(3);
  expect(DERS.map((der) => feeder.latest(der).target)).toEqual([undefined, undefined, 'following']);
  expect(feeder.rounds().at(-1)).toMatchObject({ targets: 1, limitKw: LIMIT_KW, unseenZones: 0 });
});
