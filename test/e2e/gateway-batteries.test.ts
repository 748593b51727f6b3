import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { telemetryMessageSchema } from '@sunkeel/contracts';
import { LOOPBACK } from '@sunkeel/platform';
import {
  AC_CONTROLS,
  AC_MEASUREMENT,
  CAPACITY,
  DER_CONTROL,
  RegisterMap,
  RegisterRefusal,
  STORAGE_CAPACITY,
} from '@sunkeel/sunspec';
import { BATTERY_BASE } from '../../libs/sunspec/src/models.js';
import { gatewayRig } from '../support/gateway-rig.js';

const IDENTITY = { manufacturer: 'Test', model: 'Test', serial: '1' };
const { W } = AC_MEASUREMENT.points;
const { WSet, WSetEna, WSetRvrtTms } = AC_CONTROLS.points;

/** Smoothing over 100 s, after one second at 100 kW. */
async function smoothing() {
  const rig = await gatewayRig({ control: { initialWindowSeconds: 100 } });
  await rig.start();
  await rig.second(100);
  return rig;
}

describe('set-points', () => {
  test('a cloud discharges and a brightening charges, with one sign from register to telemetry', async () => {
    const rig = await smoothing();
    const register = () => rig.devices.battery.registers.get(AC_CONTROLS, WSet);
    expect(await rig.second(50)).toMatchObject({ setpointKw: 49.5, batteryKw: 49.5 });
    expect(register()).toBe(49_500);
    expect(await rig.second(150)).toMatchObject({ setpointKw: -50, batteryKw: -50 });
    expect(register()).toBe(-50_000);
  });

  test('a set-point holds while the gateway runs, and reverts to 0 kW when it hangs', async () => {
    const rig = await smoothing();
    rig.plant.pvKw = 0;
    for (let k = 1; k <= 25; k++) {
      await rig.clock.advance(1);
      expect(rig.batteryKw()).toBe(100 - k);
    }
    rig.clock.skip(9);
    expect(rig.batteryKw()).toBe(75);
    rig.clock.skip(1);
    expect(rig.batteryKw()).toBe(0);
  });

  test('missed ticks count in the moving average as the seconds that they were', async () => {
    const rig = await smoothing();
    rig.clock.skip(4);
    // The PV fell through 90, 80, 70 and 60 kW unseen: 150 kW·s less in the window.
    expect(await rig.second(50)).toMatchObject({ time: '2024-07-17T14:00:05Z', batteryKw: 48.5 });
  });

  test('scale factors that change while running are used at once', async () => {
    const rig = await smoothing();
    rig.devices.pv.registers.setScale(AC_MEASUREMENT, W, 2);
    rig.devices.battery.registers.setScale(AC_MEASUREMENT, W, 2);
    rig.devices.battery.registers.setScale(AC_CONTROLS, WSet, -1);
    expect(await rig.second(50)).toMatchObject({ pvKw: 50, batteryKw: 49.5, fault: null });
    expect(rig.batteryKw()).toBe(49.5);
  });
});

describe('limits', () => {
  test("the charge limits bind an operator's window too, each in its own direction", async () => {
    const rig = await smoothing();
    await rig.send({ windowSeconds: 100, reason: { code: 'manual', text: 'An operator' } });
    rig.plant.soc = 0.05;
    expect(await rig.second(50)).toMatchObject({ batteryKw: 0, limitedBy: 'min-soc' });
    expect(await rig.second(150)).toMatchObject({ batteryKw: -50, limitedBy: null });
    rig.plant.soc = 0.95;
    expect(await rig.second(150)).toMatchObject({ batteryKw: 0, limitedBy: 'max-soc' });
  });

  test('an unknown charge means no action', async () => {
    const rig = await smoothing();
    await rig.second(50);
    rig.plant.soc = 6.5535;
    expect(await rig.second(50)).toMatchObject({
      soc: null,
      batteryKw: 0,
      limitedBy: 'unknown-soc',
      fault: expect.stringContaining('no state of charge'),
    });
  });

  test("the device's own ratings and reserve bind where the configuration allows more", async () => {
    const rig = await gatewayRig({ control: { initialWindowSeconds: 100 } });
    const battery = new RegisterMap(IDENTITY, [CAPACITY, AC_CONTROLS, BATTERY_BASE]);
    const { SoC, SoCMin } = BATTERY_BASE.points;
    battery.setScale(CAPACITY, CAPACITY.points.WMaxRtg, 0);
    battery.set(CAPACITY, CAPACITY.points.WDisChaRteMaxRtg, 30_000);
    battery.set(CAPACITY, CAPACITY.points.WChaRteMaxRtg, 20_000);
    battery.setScale(BATTERY_BASE, SoC, 0);
    battery.set(BATTERY_BASE, SoC, 50);
    battery.set(BATTERY_BASE, SoCMin, 20);
    battery.setScale(AC_CONTROLS, WSet, 0);
    for (const point of [WSet, WSetEna, WSetRvrtTms]) battery.set(AC_CONTROLS, point, 0);
    rig.standIns.battery = battery;
    await rig.start();
    await rig.second(100);
    expect(await rig.second(50)).toMatchObject({ setpointKw: 30, limitedBy: 'device-power' });
    expect(await rig.second(150)).toMatchObject({ setpointKw: -20, limitedBy: 'device-power' });
    battery.set(BATTERY_BASE, SoC, 20);
    expect(await rig.second(50)).toMatchObject({ setpointKw: 0, limitedBy: 'device-soc' });
  });
});

describe('faults', () => {
  test('after an outage in which the battery forgot its order, all of it is asserted again', async () => {
    const rig = await smoothing();
    await rig.links.battery.unplug();
    expect(await rig.second()).toMatchObject({
      pvKw: 100,
      batteryKw: null,
      setpointKw: null,
      soc: null,
      fault: expect.stringMatching(/^battery: unreachable at 127.0.0.1:\d+ unit 1: /),
    });
    expect(await rig.send({ windowSeconds: 100 })).toMatchObject({ status: 'applied' });
    rig.rebootBattery();
    await rig.links.battery.plugIn();
    expect(await rig.second()).toMatchObject({ fault: null });
    expect(await rig.second(50)).toMatchObject({ batteryKw: 49.5 });
    expect(rig.devices.battery.registers.get(AC_CONTROLS, WSetRvrtTms)).toBe(10);
  });

  test('smoothing goes on after a short outage, and starts from 0 kW after one that outlasts the timer', async () => {
    const rig = await smoothing();
    const afterOutage = async (seconds: number) => {
      await rig.links.battery.unplug();
      await rig.play(seconds);
      await rig.links.battery.plugIn();
      return (await rig.second()).batteryKw!;
    };
    await rig.second(50);
    expect(await afterOutage(2)).toBe(48);
    expect(Math.abs(await afterOutage(10))).toBeLessThan(1);
  });

  test('a battery that forgets its order with the link still up gets it again', async () => {
    const rig = await smoothing();
    rig.rebootBattery();
    expect(await rig.second(50)).toMatchObject({ batteryKw: 49.5, fault: null });
  });

  test('a battery that measures something else has a fault after five seconds, until it follows', async () => {
    const rig = await smoothing();
    Object.assign(rig.plant, { pvKw: 50, stuckAtKw: -10 });
    expect((await rig.play(5)).map(({ fault }) => fault)).toEqual([
      ...Array(4).fill(null),
      'battery: does not follow its set-point (measures -10.0 kW, told 47.5 kW)',
    ]);
    rig.plant.stuckAtKw = null;
    expect(await rig.second()).toMatchObject({ fault: null });
  });

  test('a battery in local control is left alone', async () => {
    const rig = await smoothing();
    rig.devices.battery.registers.set(DER_CONTROL, DER_CONTROL.points.LocRemCtl, 1);
    rig.writes.length = 0;
    expect(await rig.second(50)).toMatchObject({
      setpointKw: null,
      fault: 'battery: in local control',
    });
    await rig.stop();
    expect(rig.writes).toEqual([]);
  });

  test('a battery that refuses writes says so', async () => {
    const rig = await smoothing();
    rig.standIns.battery = {
      read: (address, count) => rig.devices.battery.read(address, count),
      write() {
        throw new RegisterRefusal(2);
      },
    };
    expect(await rig.second(50)).toMatchObject({
      setpointKw: null,
      batteryKw: 0,
      fault: 'battery: refuses its set-point: Modbus exception 2 (illegal address)',
    });
  });

  test('a battery with no control model refuses commands, and a stop holds once it has one', async () => {
    const rig = await gatewayRig();
    rig.standIns.battery = new RegisterMap(IDENTITY, [AC_MEASUREMENT, STORAGE_CAPACITY]);
    await rig.start();
    const detail = 'battery: no model 704 for a power set-point (models found: 1, 701, 713)';
    expect(await rig.send()).toMatchObject({ status: 'refused', refusal: 'unable', detail });
    expect(await rig.second()).toMatchObject({ pvKw: 100, sequence: null, fault: detail });
    expect(await rig.send({ sequence: 2, action: 'stop' })).toMatchObject({ refusal: 'unable' });
    expect(await rig.send({ sequence: 2, action: 'stop' })).toMatchObject({ refusal: 'unable' });
    expect(rig.writes).toEqual([]);
    delete rig.standIns.battery;
    expect((await rig.play(31)).at(-1)).toMatchObject({
      state: 'stopped',
      setpointKw: 0,
      fault: null,
    });
  });

  test('lost PV readings are bridged for three seconds, and then the battery rests', async () => {
    const rig = await smoothing();
    await rig.second(50);
    await rig.links.pv.unplug();
    const telemetry = await rig.play(4);
    expect(telemetry.map(({ batteryKw }) => batteryKw)).toEqual([49, 48.5, 48, 0]);
    expect(telemetry[3]).toMatchObject({
      pvKw: null,
      limitedBy: 'unknown-pv',
      fault: expect.stringContaining('PV: unreachable'),
    });
  });

  test('an implausible PV power is unknown', async () => {
    const rig = await smoothing();
    rig.devices.pv.registers.setScale(AC_MEASUREMENT, W, 3);
    expect(await rig.second(10_000)).toMatchObject({
      pvKw: null,
      batteryKw: 0,
      fault: 'PV: 10000 kW is implausible for 200 kW rated',
    });
  });

  test.each<[string, (socket: Socket, request: Buffer) => unknown]>([
    ['says nothing', () => {}],
    ['hangs up', (socket) => socket.destroy()],
    [
      'sends an empty frame',
      (socket, request) => socket.write(Buffer.from([request[0], request[1], 0, 0, 0, 0, 0])),
    ],
    [
      'miscounts its bytes',
      (socket, request) =>
        socket.write(Buffer.from([request[0], request[1], 0, 0, 0, 7, 1, 3, 200, 0, 0, 0, 0])),
    ],
  ])('a PV device that %s is a fault, and the battery is still served', async (_, answer) => {
    const rig = await smoothing();
    await rig.links.pv.unplug();
    await rig.second();
    const server = createServer((socket) => {
      socket.on('data', (request: Buffer) => answer(socket, request)).on('error', () => {});
    });
    await once(server.listen(rig.links.pv.port, LOOPBACK), 'listening');
    onTestFinished(() => void server.close());
    expect(telemetryMessageSchema.parse(await rig.second())).toMatchObject({
      pvKw: null,
      setpointKw: 0,
      soc: 0.5,
      fault: expect.stringContaining('PV: unreachable'),
    });
  });

  test.each([0, 255])('the unit id %i works like any other', async (unitId) => {
    const rig = await gatewayRig({ control: { initialWindowSeconds: 100 } });
    rig.site.feeders[0].zones[0].der.sunspec!.battery.unitId = unitId;
    await rig.start();
    await rig.second(100);
    expect(await rig.second(50)).toMatchObject({ batteryKw: 49.5, fault: null });
  });
});
