import { expect, onTestFinished, test } from 'vitest';
import { parseSite, placesOf } from '@sunkeel/contracts';
import { LOOPBACK, PacedClock } from '@sunkeel/platform';
import { Agent } from '../../apps/gateway/src/agent/agent.js';
import type { Equipment } from '@sunkeel/inverters';
import { startGateway } from '../../apps/gateway/src/index.js';
import { startSimulator } from '../../apps/simulator/src/index.js';
import { scratchFolder } from '../support/cli.js';
import { serviceContext } from '../support/context.js';
import { startOpenBroker } from '../support/mqtt.js';
import { loopbackSite, SIMULATION_START_MS, tapPmu } from '../support/simulated-site.js';
import { siteOf } from '../support/site.js';

const folder = scratchFolder();

async function cpuMsOf(work: () => Promise<unknown>) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

test('the simulator and three gateways at speed 60 take under half a core', async () => {
  const { site, pmuPorts } = await loopbackSite();
  site.feeders[0].control = { initialWindowSeconds: 60 };
  const broker = await startOpenBroker();
  onTestFinished(broker.stop);
  const clock = new PacedClock(60, SIMULATION_START_MS);
  const env = { SUNKEEL_MQTT_URL: broker.url, SUNKEEL_STATE_DIR: folder };
  const services = [
    await startSimulator(serviceContext(site, {}, clock), { listenHost: LOOPBACK }),
  ];
  for (const [n, port] of pmuPorts.entries()) {
    services.push(
      await startGateway(serviceContext(site, { ...env, SUNKEEL_DER: `der${n + 1}` }, clock)),
    );
    (await tapPmu(port, n + 1)).discard();
  }
  onTestFinished(async () => {
    for (const service of services.reverse()) await service.close();
  });
  await clock.run(clock.now() + 600_000);
  const cpuMs = await cpuMsOf(() => clock.run(clock.now() + 900_000));
  const cores = cpuMs / (900_000 / 60);
  console.log(
    `${(cpuMs / 900).toFixed(2)} ms of CPU a simulated second, ${cores.toFixed(2)} cores at speed 60`,
  );
  expect(cores).toBeLessThan(0.5);
});

test('500 agents without sockets take a small part of a core', async () => {
  const place = placesOf(parseSite(siteOf(['a'], { control: { initialWindowSeconds: 60 } }))).get(
    'der-a',
  )!;
  let nowMs = SIMULATION_START_MS;
  const equipment: Equipment = {
    unable: null,
    readPvKw: async () => ({ value: 100 + 50 * Math.sin(nowMs / 20_000), fault: null }),
    readBattery: async () => ({ soc: 0.5, limits: null, drivable: true, fault: null }),
    readBatteryKw: async () => ({ value: 0, fault: null }),
    setBatteryKw: async () => null,
  };
  const time = { nowMs: () => nowMs, steadyMs: () => nowMs };
  const agents = Array.from({ length: 500 }, () => new Agent(place, equipment, time));
  const cpuMs = await cpuMsOf(async () => {
    for (let k = 0; k < 300; k++, nowMs += 1000)
      await Promise.all(agents.map((agent) => agent.cycle(nowMs)));
  });
  console.log(`${(cpuMs / 300).toFixed(1)} ms of CPU for one cycle of 500 agents`);
  expect(cpuMs / 300_000).toBeLessThan(0.1);
});
