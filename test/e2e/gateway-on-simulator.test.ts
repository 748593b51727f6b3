import { expect, onTestFinished, test } from 'vitest';
import { isoTime, type TelemetryMessage } from '@sunkeel/contracts';
import { IDEAL_PLANT } from '@sunkeel/feeder';
import { LOOPBACK } from '@sunkeel/platform';
import { startGateway } from '../../apps/gateway/src/index.js';
import { startSimulator } from '../../apps/simulator/src/index.js';
import { scratchFolder } from '../support/cli.js';
import { serviceContext } from '../support/context.js';
import { eventually } from '../support/eventually.js';
import { listen, startOpenBroker } from '../support/mqtt.js';
import { loopbackSite, tapPmu } from '../support/simulated-site.js';
import { SteppedClock } from '../support/stepped-clock.js';

const START_MS = Date.parse('2024-07-17T14:00:00Z');
const SECONDS = 100;
const WINDOW = 30;
const folder = scratchFolder();

/** Zone 2 through its first cloud. */
async function play(mode: 'automatic' | 'shadow') {
  const { site, pmuPorts } = await loopbackSite();
  Object.assign(site.feeders[0], { mode, control: { initialWindowSeconds: WINDOW } });
  const broker = await startOpenBroker();
  onTestFinished(broker.stop);
  const centre = await listen(broker.url, 'sunkeel/v1/der/der2/#');
  onTestFinished(centre.stop);
  const clock = new SteppedClock(START_MS);
  const env = { SUNKEEL_MQTT_URL: broker.url, SUNKEEL_DER: 'der2', SUNKEEL_STATE_DIR: folder };
  const context = serviceContext(site, env, clock);
  const simulator = await startSimulator(context, { listenHost: LOOPBACK, plant: IDEAL_PLANT });
  onTestFinished(() => simulator.close());
  const gateway = await startGateway(context);
  onTestFinished(() => gateway.close());
  const pmu = await tapPmu(pmuPorts[1], 2);
  await eventually(() => expect(centre.json('status')).toEqual([{ online: true }]));
  await clock.advance(SECONDS);
  await eventually(() => expect(centre.json('telemetry')).toHaveLength(SECONDS));
  return {
    power: await pmu.seconds(SECONDS),
    telemetry: centre.json<TelemetryMessage>('telemetry'),
  };
}

test("the battery's smoothing shows in the same second's PMU frames, as telemetry reports it", async () => {
  const raw = await play('shadow');
  const smoothed = await play('automatic');
  const pvKw = raw.telemetry.map((each) => each.pvKw!);
  expect(Math.max(...pvKw) - Math.min(...pvKw)).toBeGreaterThan(60);

  for (const [k, { time, batteryKw, fault }] of smoothed.telemetry.entries()) {
    const window = Array.from({ length: WINDOW }, (_, j) => pvKw[Math.max(0, k - j)]);
    const equation22 = window.reduce((sum, each) => sum + each) / WINDOW - pvKw[k];
    expect({ time, fault }).toEqual({ time: isoTime(START_MS + 1000 * k), fault: null });
    expect(batteryKw).toBeCloseTo(equation22, 1);
    expect(smoothed.power[k].pKw + batteryKw!).toBeCloseTo(raw.power[k].pKw, 1);
  }
  const batteryKw = smoothed.telemetry.map((each) => each.batteryKw!);
  expect(Math.max(...batteryKw)).toBeGreaterThan(40);
  expect(Math.min(...batteryKw)).toBeLessThan(-5);
  const spent = batteryKw.slice(0, -1).reduce((sum, each) => sum + each) / 3600 / 40;
  expect(smoothed.telemetry.at(-1)!.soc).toBeCloseTo(0.5 - spent, 3);
});
