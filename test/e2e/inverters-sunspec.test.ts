import { describe, expect, test } from 'vitest';
import { Battery704, type Battery704Traits } from '../support/inverters/battery-704.js';
import { asRtu, gatewayOn, newPlant, relay, serve } from '../support/inverters/bench.js';
import { common, float, model, pvInverter, sunspecUnit } from '../support/inverters/registers.js';

async function plantWith(traits: Battery704Traits = {}) {
  const plant = Object.assign(newPlant(), { asleep: false });
  const device = new Battery704(plant, traits);
  const pv = pvInverter(() => (plant.asleep ? null : 1000 * plant.pvKw));
  const { at, traffic } = await serve({ 1: pv, 2: device });
  const sunspecAt = (where: object, keys: object = {}) => ({
    pv: { ...where, unitId: 1 },
    battery: { ...where, unitId: 2, ...keys },
  });
  return { plant, device, at, traffic, sunspecAt };
}

/** A gateway after one second at 6 kW. */
async function smoothing(traits: Battery704Traits = {}, keys: object = {}, feeder: object = {}) {
  const site = await plantWith(traits);
  const gateway = gatewayOn(site.plant, { sunspec: site.sunspecAt(site.at, keys) }, feeder);
  await gateway.second(6);
  return { ...site, ...gateway };
}

describe('a refused set-point', () => {
  test('is replaced by 0 W at once', async () => {
    const { second, device } = await smoothing({ refusesNegative: true });
    expect(await second(3)).toMatchObject({ batteryKw: 2.97 });
    expect(await second(9)).toMatchObject({
      batteryKw: 0,
      fault: 'battery: refuses its set-point: Modbus exception 3 (illegal value)',
    });
    expect(device.batteryKw).toBe(0);
  });

  test('switches control off if 0 W is refused too', async () => {
    const { second, device } = await smoothing();
    await second(3);
    device.refusesValues = true;
    await second(2);
    expect(device.controls[22]).toBe(0);
  });

  test('never has the timer restarted over the value before it', async () => {
    const { second, play, device } = await smoothing();
    await second(3);
    device.refusesAllButTimer = true;
    await play(9);
    expect(device.batteryKw).toBe(0);
  });
});

describe('readings as they are found', () => {
  test('a rating of 0 is unknown, and the adjustable ratings bind', async () => {
    const { second } = await smoothing({ ratings: { 2: 0, 26: 0, 34: 1000, 35: 2000 } });
    expect(await second(3)).toMatchObject({ batteryKw: 2, limitedBy: 'device-power' });
    expect(await second(9)).toMatchObject({ batteryKw: -1, limitedBy: 'device-power' });
  });

  test('a battery that always says "local" is driven once the user says so', async () => {
    const { second } = await smoothing({ saysLocal: true }, { ignoreLocalControl: true });
    expect(await second(3)).toMatchObject({ batteryKw: 2.97, fault: null });
  });

  test("the user can choose where the battery's power is read", async () => {
    const { second } = await smoothing({ acIsGrid: true }, { powerFrom: 714 });
    expect(await second(3)).toMatchObject({ batteryKw: 2.97, fault: null });
  });

  test('a device that answers on every unit id is not taken for two', async () => {
    const { plant, device, sunspecAt } = await plantWith();
    const { at, traffic } = await serve(device);
    const { play, send } = gatewayOn(plant, { sunspec: sunspecAt(at) });
    for (const telemetry of await play(3)) {
      expect(telemetry).toMatchObject({
        pvKw: null,
        fault: expect.stringContaining('same device'),
      });
    }
    expect(send()).toMatchObject({ refusal: 'unable' });
    expect(traffic.writes).toEqual([]);
  });

  test('a PV inverter with no value is asleep after dusk, and a fault in full sun', async () => {
    const { plant, second } = await smoothing();
    plant.asleep = true;
    expect(await second()).toMatchObject({
      pvKw: null,
      fault: expect.stringContaining('no power'),
    });
    plant.nowMs += 300_000;
    expect(await second()).toMatchObject({ pvKw: 0 });
    plant.asleep = false;
    await second(0.02);
    plant.asleep = true;
    expect(await second()).toMatchObject({ pvKw: 0, fault: null });
  });

  test('PV with no battery is read, with no fault', async () => {
    const { plant, at } = await plantWith();
    const { second } = gatewayOn(plant, { batteryKw: 0, batteryKwh: 0, sunspec: { pv: at } });
    expect(await second()).toMatchObject({ pvKw: 6, batteryKw: 0, setpointKw: null, fault: null });
  });

  test('PV may be the sum of an inverter and a meter that counts the other way', async () => {
    const { plant, at } = await plantWith();
    const meter = await serve(
      sunspecUnit(() => [common('Acme', 'Meter', 'M-1'), model(213, 124, { 28: float(-1500) })]),
    );
    const inverters = [
      { ...at, role: 'pv' },
      { ...meter.at, role: 'pv', powerSign: -1 },
      { ...at, unitId: 2, role: 'battery' },
    ];
    expect(await gatewayOn(plant, { inverters }).second()).toMatchObject({
      pvKw: 7.5,
      fault: null,
    });
  });
});

describe('a reversed battery', () => {
  test.each(['paper', 'adaptive'])('is held at 0 kW under the policy %s', async (policy) => {
    const { second, play, device } = await smoothing({ reversed: true }, {}, { policy });
    // A jump right after the first reading could mean that the first was wild.
    await second();
    await second(3);
    const telemetry = await play(30);
    for (const each of telemetry.slice(8)) {
      expect(each).toMatchObject({
        setpointKw: 0,
        fault: expect.stringContaining('moves against'),
      });
    }
    expect(device.batteryKw).toBe(0);
  });

  test('smooths with sign: -1', async () => {
    const { second } = await smoothing({ reversed: true }, { sign: -1 });
    expect(await second(3)).toMatchObject({ setpointKw: 2.97, batteryKw: 2.97, fault: null });
  });
});

describe('writes', () => {
  test('a change within the dead band is not written, and telemetry shows what is in force', async () => {
    const { second, traffic } = await smoothing({}, { deadbandKw: 0.1 });
    await second(3);
    traffic.writes.length = 0;
    expect(await second(3)).toMatchObject({ setpointKw: 2.97, batteryKw: 2.97 });
    expect(traffic.writes).toEqual([]);
  });

  test('a steady set-point holds, and is written only to feed the timer', async () => {
    const { play, plant, traffic } = await smoothing();
    plant.ownKw = 1;
    traffic.writes.length = 0;
    expect((await play(60)).map(({ batteryKw }) => batteryKw)).toEqual(Array(60).fill(0));
    expect(traffic.writes.length).toBeLessThanOrEqual(48);
  });

  test('a shutdown hands the battery back for good', async () => {
    const { agent, plant, device } = await smoothing();
    plant.ownKw = 1;
    await agent.park();
    plant.nowMs += 60_000;
    expect(device.batteryKw).toBe(1);
  });
});

describe('the link', () => {
  /** It drops whatever a new client sends at first. */
  const deafAtFirst = (port: number, deafMs: number) =>
    relay(port, (client, device) => {
      const fromMs = performance.now() + deafMs;
      client.on('data', (bytes) => performance.now() > fromMs && device.write(bytes));
      device.pipe(client);
    });

  test('reaches a device that ignores a new client at first', async () => {
    const { plant, at, sunspecAt } = await plantWith();
    const late = await deafAtFirst(at.port, 300);
    const { play } = gatewayOn(plant, { sunspec: sunspecAt(late, { timeoutSeconds: 1 }) });
    expect((await play(2))[1]).toMatchObject({ pvKw: 6, fault: null });
  });

  test('waits after connecting and between requests when told to', async () => {
    const { plant, at, sunspecAt, traffic } = await plantWith();
    const pacing = { connectDelaySeconds: 0.5, gapMs: 10 };
    const { second } = gatewayOn(plant, {
      sunspec: sunspecAt(await deafAtFirst(at.port, 50), pacing),
    });
    const startMs = performance.now();
    expect(await second()).toMatchObject({ pvKw: 6, fault: null });
    expect(performance.now() - startMs).toBeGreaterThan(500 + 9 * (traffic.requests - 1));
  });

  test('speaks RTU over a socket', async () => {
    const { plant, at, sunspecAt } = await plantWith();
    const { second } = gatewayOn(plant, {
      sunspec: sunspecAt(await asRtu(at.port), { rtu: true }),
    });
    await second(6);
    expect(await second(3)).toMatchObject({ batteryKw: 2.97, fault: null });
  });

  test('when it is slow, reads the charge less often, and says that it is too slow', async () => {
    const { plant, at, sunspecAt, traffic } = await plantWith();
    // Each request takes 40 ms, on the wall's clock and the plant's.
    const slow = await relay(at.port, (client, device) => {
      client.on('data', (bytes) => {
        plant.nowMs += 40;
        setTimeout(() => device.write(bytes), 40);
      });
      device.pipe(client);
    });
    const { agent, warnings } = gatewayOn(plant, { sunspec: sunspecAt(slow), cycleSeconds: 0.1 });
    await agent.cycle(plant.nowMs);
    const before = traffic.requests;
    for (let k = 0; k < 6; k++) await agent.cycle(plant.nowMs);
    // PV, the battery's power and its controls, with perhaps one renewal of the timer.
    expect(traffic.requests - before).toBeLessThanOrEqual(6 * 3 + 4);
    expect(warnings).toEqual([expect.stringContaining('too slow for a cycle of 0.1 s')]);
  });
});
