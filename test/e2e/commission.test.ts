import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { type InverterConfig, parseGatewayConfig } from '@sunkeel/contracts';
import { Device, inverterOf, Links, StepTest } from '@sunkeel/inverters';
import { scratchFolder, sunkeel } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { Battery704, type Battery704Traits } from '../support/inverters/battery-704.js';
import { newPlant, serve } from '../support/inverters/bench.js';
import { Hybrid } from '../support/inverters/hybrid.js';
import { LimitedPv, meterModel } from '../support/inverters/limited-pv.js';
import { common, type Plant, pvInverter, sunspecUnit } from '../support/inverters/registers.js';
import { kostal, sungrow, victron } from '../support/inverters/vendors.js';
import { Running } from '../support/process.js';

const folder = scratchFolder();

/** The step test in the plant's own time, which `everySecond` sees pass. */
function stepTest(plant: Plant, config: InverterConfig, everySecond = () => {}) {
  const inverter = inverterOf(config);
  const links = new Links([inverter]);
  onTestFinished(() => links.close());
  const nowMs = () => plant.nowMs;
  const device = new Device(inverter, { pvKw: 10, batteryKw: 10 }, links.to(inverter), nowMs);
  const interruption = new AbortController();
  const sleep = async (ms: number, signal?: AbortSignal) => {
    for (let left = ms; left > 0; left -= 1000) {
      everySecond();
      plant.nowMs += Math.min(left, 1000);
      signal?.throwIfAborted();
    }
  };
  const options = { stepKw: 1, cycleSeconds: 1, signal: interruption.signal, say() {} };
  return { interruption, run: () => new StepTest(device, { nowMs, sleep }, options).run() };
}

async function on704(traits: Battery704Traits) {
  const plant = newPlant();
  const device = new Battery704(plant, traits);
  const found = [...device.controls];
  const result = await stepTest(plant, { ...(await serve(device)).at, role: 'battery' }).run();
  expect(device.controls).toEqual(found);
  return result;
}

describe('the step test', () => {
  test.each([
    [1, 0, 1],
    [1, 0.5, 0.96],
    [3, 2, 0.9],
    [5, 4, 1.1],
  ])('measures a delay of %d s, a lag of %d s and a gain of %d', async (delay, lag, gain) => {
    const plant = newPlant({ ownKw: 1 });
    const device = new Hybrid(plant);
    Object.assign(device.controls, { 5: 2, 12: 8000, 15: 0 });
    const found = { ...device.controls };
    const waiting: number[] = Array(delay - 1).fill(1);
    let [powerKw, k] = [1, 0];
    // The meter has an offset of 20 W, and 10 W of noise.
    device.follow = () => powerKw + 0.02 + 0.01 * Math.sin(k * k);
    const { at } = await serve(device);
    const { response, sign, silence, problems } = await stepTest(plant, at, () => {
      waiting.push(device.toldKw);
      powerKw += (1 - Math.exp(-1 / lag)) * (gain * waiting.shift()! - powerKw);
      k++;
    }).run();

    expect(problems).toEqual([]);
    expect(response!.delaySeconds).toBe(delay);
    expect(Math.abs(response!.lagSeconds - lag)).toBeLessThanOrEqual(0.3);
    expect(response!.gain).toBeCloseTo(gain, 1);
    expect({ sign, silence }).toMatchObject({ sign: 1, silence: { letGo: true } });
    expect(device.controls).toEqual(found);
  });

  test('finds a reversed battery', async () => {
    expect(await on704({ reversed: true })).toMatchObject({ sign: -1, response: { gain: 1 } });
  });

  test('is not taken in by a timer that counts and changes nothing', async () => {
    expect(await on704({ timer: 'idle' })).toMatchObject({
      silence: { beforeKw: 1, afterKw: 1, letGo: false },
      problems: [expect.stringContaining('still held its set-point')],
    });
  });

  test('fails a battery that applies its set-point only once its timer has run out', async () => {
    const { response, problems } = await on704({ timer: 'inverted' });
    expect(response).toBeNull();
    expect(problems).toEqual(Array(2).fill(expect.stringContaining('moved by 0.00 kW')));
  });

  test('puts the controls back after a refusal', async () => {
    const plant = newPlant();
    const device = new Battery704(plant, { refusesNegative: true });
    const { run } = stepTest(plant, { ...(await serve(device)).at, role: 'battery' });
    await expect(run()).rejects.toThrow('did not take -1 kW: Modbus exception 3');
    expect(device.controls.slice(22)).toEqual(Array(11).fill(0));
  });

  test.each([
    ['kostal-plenticore', kostal],
    ['victron-ess', victron],
    ['sungrow-sh', sungrow],
  ])('passes %s', async (profile, build) => {
    const plant = newPlant({ ownKw: -2 });
    const device = build(plant);
    const { at } = await serve(device.units);
    expect(await stepTest(plant, { profile, ...at, gapMs: 0 }).run()).toMatchObject({
      response: { delaySeconds: 1, lagSeconds: 0, gain: 1 },
      silence: { letGo: true },
    });
    plant.nowMs += 30_000;
    expect(device.batteryKw()).toBe(-2);
  });

  test.each([2, 6, 10, 20])(
    'leaves a Sungrow as it was when interrupted after %d s',
    async (after) => {
      const plant = newPlant();
      const device = sungrow(plant);
      Object.assign(device.holding, { 13049: 2, 13050: 0xaa, 13051: 400 });
      const { at } = await serve(device.units);
      let seconds = 0;
      const { run, interruption } = stepTest(
        plant,
        { profile: 'sungrow-sh', ...at, gapMs: 0 },
        () => {
          if (++seconds === after) interruption.abort();
        },
      );
      await expect(run()).rejects.toThrow('aborted');
      expect(device.holding).toMatchObject({ 13049: 2, 13050: 0xaa, 13051: 400 });
    },
  );
});

describe('the command', () => {
  async function hybrid(fields: Partial<Plant> = {}) {
    const device = new Hybrid(newPlant({ ownKw: -2, ...fields }), { floats: true });
    const { at, traffic } = await serve({ 1: device });
    return { device, at, traffic, address: `${at.host}:${at.port}` };
  }

  test('only reads, and prints a block that a gateway accepts', async () => {
    const { at, address, traffic } = await hybrid();
    const { status, stdout } = await sunkeel(['commission', address]);

    expect(status).toBe(0);
    expect(stdout).toContain(
      `Fronius Symo GEN24 10.0, serial 34000001, at ${address} unit 1: hybrid`,
    );
    expect(stdout).toMatch(
      /models +1, 113, 120, 160, 124\n +PV +6 kW\n +Battery +-2 kW, charging\n +Charge +50 %/,
    );
    const { site } = parseGatewayConfig(parse(stdout.slice(stdout.indexOf('# For'))), 'the block');
    expect(site.feeders[0].zones[0].der).toMatchObject({
      pvKw: 10,
      batteryKw: 10,
      batteryKwh: 11,
      inverters: [{ ...at, role: 'hybrid' }],
    });
    expect(traffic.writes).toEqual([]);
  });

  test("reads every device of a file's DER", async () => {
    const battery = await serve(new Battery704(newPlant()));
    const pv = await serve(pvInverter(() => null));
    const file = join(folder, 'gateway.yaml');
    writeFileSync(
      file,
      JSON.stringify({
        der: { id: 'a', minSoc: 0.3, sunspec: { pv: pv.at, battery: battery.at } },
      }),
    );
    const { stdout } = await sunkeel(['commission', '--config', file, '--json']);

    expect(JSON.parse(stdout)).toMatchObject({
      devices: [{ pv: { value: 0, fault: null } }, { control: 'SunSpec model 704' }],
      configuration: { der: { id: 'a', minSoc: 0.3, pvKw: null, batteryKw: 5, batteryKwh: 13.6 } },
    });
  });

  test('says how each PV inverter can be limited and what a dead gateway leaves', async () => {
    const pvs = ([704, 123] as const).map((model) => new LimitedPv(newPlant(), { model }));
    pvs[0].setByOthers(60);
    const meter = sunspecUnit(() => [common('Acme', 'Meter', 'M-1'), meterModel(203, -2500)]);
    const { at, traffic } = await serve({ 1: pvs[0], 2: pvs[1], 3: meter });
    const inverters = ['pv', 'pv', 'meter'].map((role, n) => ({ role, ...at, unitId: n + 1 }));
    const rules = [{ id: 'cap', kind: 'export', limitKw: 5 }];
    const file = join(folder, 'export.yaml');
    writeFileSync(
      file,
      JSON.stringify({ der: { id: 'a', pvKw: 20, batteryKw: 0, rules, inverters } }),
    );
    const { stdout, stderr } = await sunkeel(['commission', '--config', file]);

    expect(stdout).toMatch(
      /model 704, in percent of 10 kW\n +Limit found +60 %.*\n.*after 10 s its timer leaves/,
    );
    expect(stdout).toMatch(
      /model 123, .*\n +Limit found +none\n.*no timer that can leave a safe limit/,
    );
    expect(stdout).toMatch(/Export +2.5 kW, exporting/);
    expect(stderr.match(/unit \d has no timer/g)).toEqual(['unit 2 has no timer']);
    const { site } = parseGatewayConfig(parse(stdout.slice(stdout.indexOf('# For'))), 'the block');
    expect(site.feeders[0].zones[0].der).toMatchObject({
      rules,
      inverters,
      curtailment: { delaySeconds: 2 },
    });
    expect(traffic.writes).toEqual([]);
  });

  test('moves nothing without a confirmation, or with a battery that is nearly full', async () => {
    const [usual, full] = [await hybrid(), await hybrid({ soc: 0.97 })];
    const unanswered = Running.sunkeel(['commission', usual.address, '--move']);
    const { status, stderr } = await sunkeel(['commission', full.address, '--move', '--yes']);

    expect(await unanswered.prints(/sunkeel: (.*)/)).toContain('Not confirmed');
    expect([status, stderr]).toEqual([1, expect.stringContaining('its charge is 97 %')]);
    expect([...usual.traffic.writes, ...full.traffic.writes]).toEqual([]);
  });

  test('puts the controls back after Ctrl-C', { tags: 'slow' }, async () => {
    const { device, address } = await hybrid();
    const found = { ...device.controls };
    const running = Running.sunkeel(['commission', address, '--move', '--yes']);
    await eventually(() => expect(device.batteryKw).toBe(-1));

    expect(await running.stop('SIGINT')).toBe(130);
    expect(device.controls).toEqual(found);
  });
});
