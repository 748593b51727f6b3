import { describe, expect, test } from 'vitest';
import { gatewayOn, newPlant, serve } from '../support/inverters/bench.js';
import { Hybrid, type HybridTraits } from '../support/inverters/hybrid.js';
import { pvInverter } from '../support/inverters/registers.js';

const FROM_THE_FACTORY = { 5: 0, 12: 10_000, 13: 10_000, 15: 0, 17: 0 };

/** A hybrid named as both `pv` and `battery`, a second after the start. By itself it would now charge at 2 kW. */
async function hybrid(traits: HybridTraits = {}, keys: object = {}, feeder: object = {}) {
  const plant = newPlant();
  const device = new Hybrid(plant, traits);
  const { at, traffic } = await serve({ 1: device });
  const sunspec = { pv: at, battery: { ...at, ...keys } };
  const gateway = gatewayOn(plant, { sunspec }, feeder);
  await gateway.second();
  plant.ownKw = -2;
  return { plant, device, traffic, sunspec, ...gateway };
}

const near = (powerKw: number) => expect.closeTo(powerKw, 2);

describe('readings and set-points', () => {
  test.each<[string, HybridTraits, object?]>([
    ['integer models', {}],
    ['float models', { floats: true }],
    [
      'three strings',
      { strings: ['MPPT 1', 'MPPT 2', 'MPPT 3'], batteryModules: ['StCha 4', 'StDisCha 5'] },
    ],
    ['more modules than one request holds', { strings: Array(10).fill('PV') }],
    ['one module for the battery', { batteryModules: ['Battery'] }],
    [
      'a battery called String 2',
      { name: 'Symo Hybrid 5.0', strings: ['String 1'], batteryModules: ['String 2'] },
    ],
    ['its battery in model 802', { strings: ['', ''], batteryModules: [], model802: true }],
    ['no battery power of its own', { batteryModules: [] }],
    ['limits that are written one at a time', { oneAtATime: true }],
    ['a timer that only its own write restarts', { timer: 'restarts at its own write' }],
    [
      'unnamed modules, once they are configured',
      { strings: ['', ''], batteryModules: ['', ''] },
      { modules: { charge: 3, discharge: 4 } },
    ],
  ])('a hybrid with %s smooths both ways', async (_, traits, keys) => {
    const { device, second, play } = await hybrid(traits, keys);
    expect(await second(6)).toMatchObject({ pvKw: 6, batteryKw: 0, soc: 0.5, fault: null });
    // The mean of 100 s is 5.97 kW, then 6 kW.
    expect(await second(3)).toMatchObject({ pvKw: near(3), batteryKw: near(2.97), fault: null });
    expect(device.batteryKw).toBeCloseTo(2.97);
    expect(await second(9)).toMatchObject({ pvKw: near(9), batteryKw: near(-3), fault: null });
    for (const [k, { fault, batteryKw }] of (await play(25)).entries()) {
      expect(fault).toBeNull();
      // Within the dead band of 50 W.
      expect(Math.abs(batteryKw! + 2.97 - 0.03 * k)).toBeLessThan(0.051);
    }
  });

  test('PV and battery add up to the AC power, less than their DC figures', async () => {
    const { second } = await hybrid({ efficiency: 0.96 });
    await second(6);
    const { pvKw, batteryKw } = await second(3);
    expect(batteryKw).toBeGreaterThan(2.5);
    const { pvKw: laterKw, batteryKw: besideKw } = await second(3);
    expect(pvKw).toBeLessThan(3);
    expect(laterKw! + besideKw!).toBeCloseTo(0.96 * (3 + besideKw!), 1);
  });

  test('a battery that is at work under its own control is taken over without a step', async () => {
    const { plant, agent, sunspec } = await hybrid();
    await agent.park();
    expect(await gatewayOn(plant, { sunspec }).second()).toMatchObject({
      setpointKw: expect.closeTo(-2, 1),
    });
  });

  test('at night, strings that give no value are 0 kW and no fault', async () => {
    const { second } = await hybrid();
    expect(await second(0)).toMatchObject({ pvKw: 0, fault: null });
  });

  test("the device's reserve binds", async () => {
    const { plant, second } = await hybrid();
    await second(6);
    plant.soc = 0.1;
    expect(await second(3)).toMatchObject({ batteryKw: 0, limitedBy: 'device-soc' });
  });

  test('charging from the grid is switched on only for PV behind another inverter', async () => {
    const { plant, device, sunspec, second, agent } = await hybrid();
    await second(6);
    await second(9);
    expect(device.controls[17]).toBe(0);
    await agent.park();

    let otherKw = 6;
    Object.assign(plant, { pvKw: 0, ownKw: 0 });
    const { at } = await serve(pvInverter(() => 1000 * otherKw));
    const beside = gatewayOn(plant, { sunspec: { ...sunspec, pv: at } });
    await beside.second();
    otherKw = 9;
    expect(await beside.second()).toMatchObject({ pvKw: 9, batteryKw: near(-2.97) });
    await beside.agent.park();
    expect(device.controls).toEqual(FROM_THE_FACTORY);
  });

  test('modules whose names say nothing are not guessed at', async () => {
    const { second, send, traffic } = await hybrid({ strings: ['', ''], batteryModules: ['', ''] });
    expect(await second()).toMatchObject({
      pvKw: null,
      fault: expect.stringContaining('"modules"'),
    });
    expect(send()).toMatchObject({ refusal: 'unable' });
    expect(traffic.writes).toEqual([]);
  });

  test('a steady set-point is written only to feed the timer', async () => {
    const { play, traffic, device } = await hybrid();
    await play(1);
    traffic.writes.length = 0;
    await play(60);
    expect(device.batteryKw).toBe(0);
    // The window, the timer and the mode, every 5 s.
    expect(traffic.writes).toHaveLength(36);
  });
});

describe('letting go', () => {
  test('in shadow nothing is written', async () => {
    const { play, agent, traffic } = await hybrid({}, {}, { mode: 'shadow' });
    expect((await play(15)).at(-1)).toMatchObject({ pvKw: 6, batteryKw: -2, fault: null });
    await agent.park();
    expect(traffic.writes).toEqual([]);
  });

  test('a shutdown hands the battery back, with its registers as they were', async () => {
    const { second, agent, device } = await hybrid();
    await second(6);
    await second(3);
    expect(await agent.park()).toBeNull();
    expect(device.controls).toEqual(FROM_THE_FACTORY);
    expect(device.batteryKw).toBe(-2);
  });

  test('so does a command to let go, and then nothing more is written', async () => {
    const { play, send, device, traffic } = await hybrid();
    await play(1);
    send({ windowSeconds: 1, letGo: 'ramp' });
    expect((await play(2)).at(-1)).toMatchObject({ state: 'monitoring', batteryKw: -2 });
    expect(device.controls).toEqual(FROM_THE_FACTORY);
    traffic.writes.length = 0;
    await play(15);
    expect(traffic.writes).toEqual([]);
  });

  test('a stopped battery is not handed back, and nor is one with handBack: false', async () => {
    const [stopped, kept] = [await hybrid(), await hybrid({}, { handBack: false })];
    stopped.send({ action: 'stop' });
    for (const { second, agent, device } of [stopped, kept]) {
      await second();
      await agent.park();
      expect(device.batteryKw).toBe(0);
    }
  });

  test('after a crash the timer ends the set-point', async () => {
    const { second, plant, device } = await hybrid();
    await second(6);
    await second(3);
    plant.nowMs += 10_000;
    expect(device.batteryKw).toBe(-2);
  });

  test('a gateway that can read and not write falls silent, since reads restart the timer', async () => {
    const { second, play, device } = await hybrid();
    await second(6);
    await second(3);
    device.refusesWrites = true;
    expect(await second(2)).toMatchObject({
      fault: expect.stringContaining('refuses its set-point'),
    });
    expect((await play(11)).at(-1)!.fault).toContain('is left alone');
    expect(device.batteryKw).toBe(-2);
    await play(2);
    device.refusesWrites = false;
    expect(await second()).toMatchObject({ fault: null });
  });

  test('nor do the reads of a gateway that comes back in shadow keep its old set-point alive', async () => {
    const { second, plant, device, sunspec, traffic } = await hybrid();
    await second(6);
    await second(3);
    traffic.writes.length = 0;
    const restarted = gatewayOn(plant, { sunspec }, { mode: 'shadow' });
    expect((await restarted.play(25)).at(-1)).toMatchObject({ batteryKw: -2, fault: null });
    expect(device.batteryKw).toBe(-2);
    expect(traffic.writes).toEqual([]);
  });

  test.each<[HybridTraits['timer'], string]>([
    ['missing', 'model 124 has no reversion timer'],
    ['ignores writes', 'InOutWRte_RvrtTms reads 0 after 10 was written'],
  ])('a timer that is "%s" rules control out, unless the user consents', async (timer, cause) => {
    const refused = await hybrid({ timer });
    expect(await refused.second()).toMatchObject({ fault: expect.stringContaining(cause) });
    expect(refused.device.controls).toEqual(FROM_THE_FACTORY);

    const allowed = await hybrid({ timer }, { allowNoWatchdog: true });
    await allowed.second(6);
    expect(await allowed.second(3)).toMatchObject({ batteryKw: near(2.97), fault: null });
  });
});
