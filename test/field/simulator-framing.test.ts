import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { derSchema } from '@sunkeel/contracts';
import { IDEAL_PLANT } from '@sunkeel/feeder';
import { LOOPBACK } from '@sunkeel/platform';
import { GridMeter } from '../../apps/simulator/src/devices/grid-meter.js';
import { PvInverter } from '../../apps/simulator/src/devices/pv-inverter.js';
import { scratchFolder } from '../support/cli.js';
import { serve } from '../support/inverters/bench.js';
import { runningSimulator, SIMULATION_START_MS, tapPmu } from '../support/simulated-site.js';

const run = promisify(execFile);
const folder = scratchFolder();
const irradiance = {
  startMs: SIMULATION_START_MS,
  utcOffsetMinutes: 0,
  sensors: ['a'],
  wattsPerM2: [Float64Array.of(600)],
};

function mbpollOn(port: number) {
  const mbpoll = (unit: number, address: number, ...rest: (string | number)[]) => {
    const link = ['-m', 'tcp', '-0', '-1', '-o', 10, '-p', port];
    return run('mbpoll', [...link, '-a', unit, '-r', address, ...rest].map(String));
  };
  const read = async (unit: number, address: number, count = 1) => {
    const { stdout } = await mbpoll(unit, address, '-t', '4:hex', '-c', count, LOOPBACK);
    return [...stdout.matchAll(/^\[\d+\]:\s+(0x\w+)/gm)].map((match) => Number(match[1]));
  };
  return { mbpoll, read };
}

test('mbpoll walks the models, reads their values, and drives the battery until it reverts', async () => {
  const { clock, modbusPorts } = await runningSimulator({ irradiance, plant: IDEAL_PLANT });
  const { mbpoll, read } = mbpollOn(modbusPorts[0]);
  const write = (address: number, ...words: number[]) => mbpoll(2, address, LOOPBACK, ...words);
  const watts = async (unit: number) => {
    const block = await read(unit, 40_070, 117);
    return ((block[10] << 16) >> 16) * 10 ** block[116];
  };

  expect(await read(2, 40_000, 2)).toEqual([0x5375, 0x6e53]);
  const at: Record<number, number> = {};
  const lengths: Record<number, number> = {};
  for (let address = 40_002; !(0xffff in at);) {
    const [id, length] = await read(2, address, 2);
    [at[id], lengths[id]] = [address, length];
    address += 2 + length;
  }
  expect(lengths).toEqual({ 1: 66, 701: 153, 702: 50, 704: 65, 713: 7, 715: 7, 0xffff: 0 });
  expect(await watts(1)).toBe(120_000);
  expect(await read(2, at[713], 9)).toMatchObject({
    2: 40_000,
    3: 20_000,
    4: 5000,
    7: 0,
    8: 0xfffe,
  });

  // ACType is mandatory. Var and A_SF are signed, LLV is not, and the alarm text is empty.
  expect(await read(1, at[701], 124)).toMatchObject({
    2: 2,
    12: 0x8000,
    15: 0xffff,
    113: 0x8000,
    123: 0,
  });
  // VarSet is an int32, and the last register of model 1 is a pad.
  expect(await read(2, at[704] + 38, 2)).toEqual([0x8000, 0]);
  expect(await read(2, at[1] + 67)).toEqual([0x8000]);

  await write(at[704] + 30, 1, 0, 5);
  // Enabled, in watts, at -50,000.
  await write(at[704] + 22, 1, 1, 0xffff, 0x3cb0);
  await clock.advance(4);
  expect(await watts(2)).toBe(-50_000);
  expect(await read(2, at[704] + 33, 2)).toEqual([0, 1]);
  await clock.advance(1);
  expect(await watts(2)).toBe(0);
  expect(await read(2, at[704] + 22)).toEqual([1]);
  await write(at[704] + 22, 0);
  expect(await read(2, at[704] + 22)).toEqual([0]);
  await expect(write(at[713] + 4, 9000)).rejects.toThrow('Illegal data address');
});

test('mbpoll limits the PV until its timer runs out, and reads the meter', async () => {
  let nowMs = 0;
  const der = derSchema.parse({ id: 'a', pvKw: 200 });
  const [new704, old123] = ([704, 123] as const).map(
    (model) =>
      new PvInverter(
        der,
        () => 0,
        () => nowMs,
        { model },
      ),
  );
  const { at } = await serve({ 1: new704, 2: old123, 3: new GridMeter(der, () => 45) });
  const { mbpoll, read } = mbpollOn(at.port);
  // Models 1, 701 and 702 come first, and on unit 2 model 121 as well.
  const [at704, at123] = [40_277, 40_309];
  expect(await read(1, at704, 55)).toMatchObject({ 0: 704, 14: 0, 15: 10_000, 54: 0xfffe });
  expect(await read(2, at123, 24)).toMatchObject({ 0: 123, 5: 10_000, 9: 0, 23: 0xfffe });
  expect(await read(3, 40_070, 23)).toMatchObject({ 0: 203, 1: 105, 18: 0x1_0000 - 4500, 22: 1 });

  await mbpoll(1, at704 + 14, LOOPBACK, 1, 5000, 1500, 1, 0, 5);
  await mbpoll(2, at123 + 5, LOOPBACK, 5000, 0, 5, 0, 1);
  await expect(mbpoll(1, at704 + 15, LOOPBACK, 10_001)).rejects.toThrow('Illegal data value');
  await expect(mbpoll(1, at704 + 20, LOOPBACK, 0, 9)).rejects.toThrow('Illegal data address');
  nowMs = 4000;
  expect(await read(1, at704 + 20, 2)).toEqual([0, 1]);
  expect([new704.limitKw(4999), old123.limitKw(4999)]).toEqual([100, 100]);
  expect([new704.limitKw(5000), old123.limitKw(5000)]).toEqual([30, null]);
});

/** A capture file of raw IPv4, one frame a UDP datagram from the protocol's port. */
function captureOf(frames: Buffer[]): Buffer {
  const header = Buffer.from(
    'a1b2c3d4 0002 0004 00000000 00000000 0000ffff 00000065'.replaceAll(' ', ''),
    'hex',
  );
  const packets = frames.map((frame) => {
    const front = Buffer.alloc(44);
    for (const at of [8, 12]) front.writeUInt32BE(28 + frame.length, at);
    front.write(
      '4500 0000 0000 0000 4011 0000 7f000001 7f000001 1269 1269'.replaceAll(' ', ''),
      16,
      'hex',
    );
    front.writeUInt16BE(28 + frame.length, 18);
    front.writeUInt16BE(8 + frame.length, 40);
    return Buffer.concat([front, frame]);
  });
  return Buffer.concat([header, ...packets]);
}

test("tshark decodes the simulator's frames to the same values", async () => {
  const { clock, pmuPorts } = await runningSimulator({ irradiance });
  const tap = await tapPmu(pmuPorts[1], 2);
  await clock.advance(2);
  await tap.seconds(2);
  const file = join(folder, 'simulator.pcap');
  writeFileSync(file, captureOf(tap.raw));
  const { stdout } = await run('tshark', ['-n', '-r', file, '-O', 'synphasor'], {
    maxBuffer: 1 << 26,
    env: { ...process.env, TZ: 'UTC' },
  });
  const [config, ...data] = stdout.split(/^Frame \d+:/m).slice(1);

  expect(config).toContain('Station #1: "pmu2');
  expect(config).toContain('Rate of transmission: 30 frame(s) per second');
  expect(data).toHaveLength(60);
  for (const [k, text] of data.entries()) {
    const ours = tap.frames[k];
    const phasors = [...text.matchAll(/Phasor #\d: "(\w+) *",\s+([\d.]+)[VA] ∠\s*(-?[\d.]+)°/g)];
    expect(phasors.map(([, name]) => name)).toEqual(['VA', 'VB', 'VC', 'IA', 'IB', 'IC']);
    let pKw = 0;
    for (const [n, [, , magnitude, angleDeg]] of phasors.entries()) {
      expect(+magnitude).toBeCloseTo(ours.phasors[n].magnitude, 2);
      expect(+angleDeg).toBeCloseTo((ours.phasors[n].angleRad * 180) / Math.PI, 2);
      if (n >= 3) continue;
      const [, , amperes, currentDeg] = phasors[n + 3];
      pKw += (+magnitude * +amperes * Math.cos(((+angleDeg - +currentDeg) * Math.PI) / 180)) / 1000;
    }
    // The second zone's 323 kW of load, less 120 kW of PV.
    expect(Math.abs(pKw - 203)).toBeLessThan(20);
    expect(text).toContain('[Checksum Status: Good]');
    expect(text).toContain(`Jul 17, 2024 14:00:0${Math.floor(k / 30)}`);
    expect(text).toContain(`Fraction of second (raw): ${Math.round(((k % 30) * 1e6) / 30)}\n`);
    expect(+/Actual frequency value: ([\d.]+)/.exec(text)![1]).toBeCloseTo(ours.frequencyHz, 3);
  }
});
