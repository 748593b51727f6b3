import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import {
  type AckMessage,
  type CommandMessage,
  derSchema,
  type SiteInput,
  type TelemetryMessage,
} from '@sunkeel/contracts';
import { type Clock, freePort, LOOPBACK, type RunningService } from '@sunkeel/platform';
import { startGateway } from '../../apps/gateway/src/index.js';
import { commandAt } from '../../apps/gateway/src/testing/commands.js';
import { BatteryInverter } from '../../apps/simulator/src/devices/battery-inverter.js';
import { ModbusServer, type ModbusUnit } from '../../apps/simulator/src/devices/modbus-server.js';
import { PvInverter } from '../../apps/simulator/src/devices/pv-inverter.js';
import { serviceContext } from './context.js';
import { listen, startOpenBroker } from './mqtt.js';
import { siteOf } from './site.js';
import { SteppedClock } from './stepped-clock.js';

const TOPIC = 'sunkeel/v1/der/der-a';

/** Polls quickly, since a scripted test waits many times. */
export const soon = <T>(attempt: () => T) => vi.waitFor(attempt, { timeout: 60_000, interval: 2 });

/**
 * A gateway between a real broker and two Modbus servers, whose PV and charge the test sets.
 * The battery does whatever it is told, so every limit that shows is the gateway's.
 */
export async function gatewayRig(
  feeder: Partial<SiteInput['feeders'][number]> = {},
  start = '2024-07-17T14:00:00Z',
) {
  const site = siteOf(['a'], { policy: 'paper', ...feeder });
  const { der } = site.feeders[0].zones[0];
  const clock = new SteppedClock(Date.parse(start));
  const plant = { pvKw: 100, soc: 0.5, stuckAtKw: null as number | null };
  const newBattery = () =>
    new BatteryInverter(
      derSchema.parse(der),
      () => clock.now(),
      (setpointKw) => ({ batteryKw: plant.stuckAtKw ?? setpointKw, soc: plant.soc }),
    );
  const devices = {
    pv: new PvInverter(derSchema.parse(der), () => plant.pvKw),
    battery: newBattery(),
  };
  /** Stands in for a device, to play one that is built otherwise. */
  const standIns: { pv?: ModbusUnit; battery?: ModbusUnit } = {};
  const writes: number[] = [];
  const serve = async (role: 'pv' | 'battery') => {
    const unit = () => standIns[role] ?? devices[role];
    const server = new ModbusServer(() => ({
      read: (address, count) => unit().read(address, count),
      write(address, values) {
        writes.push(address);
        unit().write(address, values);
      },
    }));
    const port = await freePort();
    await server.listen(port, LOOPBACK);
    return { port, unplug: () => server.close(), plugIn: () => server.listen(port, LOOPBACK) };
  };
  const links = { pv: await serve('pv'), battery: await serve('battery') };
  der.fallbackWindowSeconds = 120;
  der.sunspec = {
    pv: { host: LOOPBACK, port: links.pv.port },
    battery: { host: LOOPBACK, port: links.battery.port },
  };

  const stateDir = mkdtempSync(join(tmpdir(), 'sunkeel-test-'));
  let broker = await startOpenBroker();
  let centre = await listen(broker.url, `${TOPIC}/#`);
  let brokerUp = true;
  let gateway: RunningService | undefined;
  const env = { SUNKEEL_MQTT_URL: broker.url, SUNKEEL_STATE_DIR: stateDir };
  const until = (condition: () => unknown) =>
    soon(() => {
      if (!condition()) throw new Error(`still waiting for ${condition}`);
    });
  const online = () => until(() => rig.heard<{ online: boolean }>('status').at(-1)?.online);

  const rig = {
    site,
    env,
    clock,
    plant,
    devices,
    standIns,
    links,
    writes,
    stateDir,
    heard: <T>(topic: string) => centre.json<T>(`/${topic}`),
    /** What the battery is being told, whether or not a broker is there to hear of it. */
    batteryKw: () => devices.battery.setpointKw(clock.now()),
    rebootBattery: () => void (devices.battery = newBattery()),
    async start(gatewayClock: Clock = clock) {
      gateway = await startGateway(serviceContext(site, env, gatewayClock));
      if (brokerUp) await online();
    },
    async stop() {
      await gateway?.close();
      gateway = undefined;
      if (brokerUp) await until(() => !rig.heard<{ online: boolean }>('status').at(-1)?.online);
    },
    async stopBroker() {
      brokerUp = false;
      await centre.stop();
      await broker.stop();
    },
    async startBroker() {
      broker = await startOpenBroker(broker.port);
      centre = await listen(broker.url, `${TOPIC}/#`);
      brokerUp = true;
      await online();
    },
    publish: (text: string, retain = false) =>
      centre.client.publishAsync(`${TOPIC}/command`, text, { qos: 1, retain }),
    /** Leaves a stop with the broker, as the centre does. */
    keepStop: (command: CommandMessage) =>
      centre.client.publishAsync(`${TOPIC}/stop`, JSON.stringify({ command }), {
        qos: 1,
        retain: true,
      }),
    refuseSubscriptions(ending: string) {
      broker.aedes.authorizeSubscribe = (_, subscription, done) =>
        done(null, subscription.topic.endsWith(ending) ? null : subscription);
    },
    /** Sends a command, and gives its acknowledgement. */
    async send(fields: Partial<CommandMessage> = {}) {
      const before = rig.heard('ack').length;
      await rig.publish(JSON.stringify(commandAt(clock.now(), fields)));
      await until(() => rig.heard('ack').length > before);
      return rig.heard<AckMessage>('ack')[before];
    },
    /** Plays some seconds, and gives their telemetry. */
    async play(seconds: number) {
      const before = rig.heard('telemetry').length;
      await clock.advance(seconds);
      await until(() => rig.heard('telemetry').length >= before + seconds);
      return rig.heard<TelemetryMessage>('telemetry').slice(before);
    },
    /** Plays one second with this PV power. */
    async second(pvKw = plant.pvKw) {
      plant.pvKw = pvKw;
      return (await rig.play(1))[0];
    },
  };
  onTestFinished(async () => {
    await rig.stop();
    if (brokerUp) await rig.stopBroker();
    await Promise.all([links.pv.unplug(), links.battery.unplug()]);
    rmSync(stateDir, { recursive: true, force: true });
  });
  return rig;
}
