import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { derSchema, type TelemetryMessage } from '@sunkeel/contracts';
import { Battery, FIELD_PLANT } from '@sunkeel/feeder';
import { type RunningGateway, startGateway } from '../../apps/gateway/src/index.js';
import { BatteryInverter } from '../../apps/simulator/src/devices/battery-inverter.js';
import { edge, largestMove, steady } from '../../libs/smoothing/src/testing/closed-loop.js';
import { serviceContext } from '../support/context.js';
import { gatewayRig, soon } from '../support/gateway-rig.js';
import { Running } from '../support/process.js';
import { SteppedClock } from '../support/stepped-clock.js';

/** Three times the usual limit, so that a ramp is over in fewer cycles. */
const LIMIT_KW = 60;

/** A gateway whose late battery carries about 90 kW, a little after a cloud's edge. */
async function inRamp(policy: 'adaptive' | 'paper' = 'adaptive') {
  const rig = await gatewayRig({
    policy,
    control: { initialWindowSeconds: policy === 'paper' ? 300 : 1 },
  });
  const { der } = rig.site.feeders[0].zones[0];
  der.rampLimitPercentPerMinute = LIMIT_KW / 2;
  const battery = new Battery(derSchema.parse(der), 0.5, FIELD_PLANT);
  rig.devices.battery = new BatteryInverter(
    derSchema.parse(der),
    () => rig.clock.now(),
    (setpointKw) => ({ batteryKw: battery.powerKw(setpointKw), soc: battery.soc }),
  );
  const outputKw: number[] = [];
  let clock = new SteppedClock(rig.clock.now());
  let gateway: RunningGateway;
  const started: RunningGateway[] = [];
  onTestFinished(async () => void (await Promise.all(started.map((each) => each.close()))));
  const site = {
    rig,
    outputKw,
    batteryKw: () => outputKw.at(-1)! - rig.plant.pvKw,
    gateway: () => gateway,
    async start() {
      const before = rig.heard('status').length;
      clock = new SteppedClock(rig.clock.now());
      started.push((gateway = await startGateway(serviceContext(rig.site, rig.env, clock))));
      await soon(() => expect(rig.heard('status').slice(before)).toContainEqual({ online: true }));
    },
    /** Its clock is no longer advanced, so it writes nothing more, as after a kill. */
    freeze: () => void (clock = new SteppedClock(rig.clock.now())),
    async play(pvKw: number[]) {
      for (const kw of pvKw) {
        rig.plant.pvKw = kw;
        await clock.advance(1);
        await rig.clock.advance(1);
        outputKw.push(kw + battery.step(rig.batteryKw()));
      }
    },
  };
  rig.plant.pvKw = 180;
  await site.start();
  await site.play([...steady(180, 3), ...edge(180, 30, 20), ...steady(30, 5)]);
  expect(site.batteryKw()).toBeGreaterThan(80);
  return site;
}

test('a gateway that is killed in a ramp and started again carries on, within the limit', async () => {
  const site = await inRamp();
  site.freeze();
  await site.play(steady(30, 6));
  await site.start();
  await site.play(steady(30, 200));

  expect(largestMove(site.outputKw, 60)).toBeLessThanOrEqual(LIMIT_KW);
  expect(largestMove(site.outputKw.slice(27, 60), 1)).toBeLessThan(2);
  expect(site.batteryKw()).toBeLessThan(0.1);
});

describe.each(['adaptive', 'paper'] as const)('under %s', (policy) => {
  test('a shutdown ramps out at the limit', async () => {
    const site = await inRamp(policy);
    // The battery needs this long to answer the first set-point of the ramp-out.
    const from = site.outputKw.length + 3;
    let done = false;
    void site
      .gateway()
      .rampOut()
      .then(() => (done = true));
    while (!done && site.outputKw.length < 400) await site.play([30]);
    await site.play(steady(30, 5));

    expect(done).toBe(true);
    expect(site.batteryKw()).toBeCloseTo(0, 1);
    expect(largestMove(site.outputKw.slice(from), 60)).toBeLessThanOrEqual(1.001 * LIMIT_KW);
    expect(largestMove(site.outputKw.slice(from), 1)).toBeLessThan(LIMIT_KW / 6);
  });
});

test('a stop during a ramp-out acts at once, and ends it', async () => {
  const site = await inRamp();
  const rampOut = site.gateway().rampOut();
  await site.play([30]);
  await site.rig.send({ action: 'stop' });
  await site.play([30]);
  await rampOut;
  expect(site.rig.batteryKw()).toBe(0);
});

test.each(['ramp', 'now'] as const)(
  'told to let go (%s), it ends at 0 kW and writes no more',
  async (letGo) => {
    const site = await inRamp();
    const { rig } = site;
    await rig.send({ windowSeconds: 1, letGo });
    await site.play([30]);
    expect(rig.batteryKw() === 0).toBe(letGo === 'now');
    // Longer than the command's lease, which must not lead to the fallback window.
    await site.play(steady(30, 150));
    expect(largestMove(site.outputKw, 60) <= LIMIT_KW).toBe(letGo === 'ramp');

    rig.writes.length = 0;
    await site.play([100, 180, 30]);
    expect(rig.writes).toEqual([]);
    expect(site.batteryKw()).toBeCloseTo(0, 1);
    await soon(() =>
      expect(rig.heard<TelemetryMessage>('telemetry').at(-1)!.state).toBe('monitoring'),
    );
  },
);

test('with a short cycle it writes several times a second, and reports once', async () => {
  const rig = await gatewayRig({ control: { initialWindowSeconds: 10 } });
  rig.site.feeders[0].zones[0].der.cycleSeconds = 0.25;
  await rig.start();
  await rig.second(100);
  rig.plant.pvKw = 60;
  const setpointsKw = [];
  for (let n = 0; n < 8; n++) {
    await rig.clock.advance(0.25);
    setpointsKw.push(rig.batteryKw());
  }
  // A window of 10 s holds 40 readings, and each new one is 40 kW lower.
  expect(setpointsKw).toEqual([39, 38, 37, 36, 35, 34, 33, 32]);
  await soon(() => expect(rig.heard('telemetry')).toHaveLength(3));
});

/** The gateway as a process, with its battery near 80 kW. */
async function served(...flags: string[]) {
  const rig = await gatewayRig({ control: { initialWindowSeconds: 3000 } });
  const config = join(rig.stateDir, 'site.json');
  writeFileSync(config, JSON.stringify(rig.site));
  const gateway = Running.sunkeel(['serve', 'gateway', '--config', config, ...flags], {
    env: rig.env,
  });
  onTestFinished(async () => void (await gateway.stop('SIGKILL')));
  await soon(() => expect(rig.heard('telemetry')).not.toEqual([]));
  rig.plant.pvKw = 20;
  await soon(() => expect(rig.batteryKw()).toBeGreaterThan(75));
  return { rig, gateway };
}

test('a signal starts the ramp-out, and a second one skips it', async () => {
  const { rig, gateway } = await served();
  void gateway.stop();
  await soon(() => expect(rig.heard<TelemetryMessage>('telemetry').at(-2)!.windowSeconds).toBe(1));
  expect(rig.batteryKw()).toBeGreaterThan(60);
  expect(await gateway.stop()).toBe(0);
  expect(rig.batteryKw()).toBe(0);
});

test('--no-ramp-out leaves the battery at 0 kW at the first signal', async () => {
  const { rig, gateway } = await served('--no-ramp-out');
  expect(await gateway.stop()).toBe(0);
  expect(rig.batteryKw()).toBe(0);
  expect(gateway.output).not.toContain('ramping');
});
