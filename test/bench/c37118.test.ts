import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { dataFrameBytes, encodeConfig, encodeData, floatStation, frameTime } from '@sunkeel/c37118';
import { ROOT, scratchFolder } from '../support/cli.js';

const folder = scratchFolder();
const START_MS = Date.parse('2024-07-17T14:00:00Z');

/** Float polar phasors, an integer frequency and one digital word. */
function stationOf([phasors, analogs]: number[], idcode: number) {
  const names = (count: number) => Array.from({ length: count }, (_, n) => `CH${n}`);
  const station = floatStation({
    name: `PMU${idcode}`,
    idcode,
    nominalHz: 50,
    phasors: names(phasors).map((name) => ({ name, kind: 'voltage' })),
    analogs: names(analogs),
  });
  const digitals = [{ names: names(16), normalMask: 0, validMask: 0xffff }];
  return { ...station, format: { ...station.format, floatFrequency: false }, digitals };
}

/** The configuration, then data whose frequency is 50.01 and 50.03 Hz by turns. */
function framesOf(config, count: number): Uint8Array[] {
  const data = Array.from({ length: count }, (_, n) => {
    const readings = config.stations.map(({ phasors, analogs }) => ({
      stat: 0,
      frequencyHz: n % 2 ? 50.03 : 50.01,
      rocofHzPerS: 0,
      phasors: phasors.map((_, p) => ({ magnitude: 2400 + Math.sin(n + p), angleRad: n / 7 + p })),
      analogs: analogs.map((_, p) => n + p),
    }));
    return encodeData(config, frameTime(START_MS + 20 * n, config.timeBase), readings);
  });
  return [encodeConfig(config, frameTime(START_MS, config.timeBase)), ...data];
}

/** One UDP datagram a frame, to port 4713, as raw IPv4 packets. */
function pcapOf(frames: Uint8Array[]): Buffer {
  const packets = frames.flatMap((frame) => {
    const lead = Buffer.alloc(44);
    lead.write('4500000000000000401100007f0000017f00000112691269', 16, 'hex');
    for (const at of [8, 12]) lead.writeUInt32BE(28 + frame.length, at);
    lead.writeUInt16BE(28 + frame.length, 18);
    lead.writeUInt16BE(8 + frame.length, 40);
    return [lead, frame];
  });
  const header = Buffer.from('a1b2c3d40002000400000000000000000000ffff00000065', 'hex');
  return Buffer.concat([header, ...packets]);
}

function tsharkCpuSeconds(frames: Uint8Array[]): number {
  const file = join(folder, 'frames.pcap');
  writeFileSync(file, pcapOf(frames));
  const fields = '-e synphasor.checksum.status -e synphasor.frequency_deviation_from_nominal';
  const script = `TIMEFORMAT='%U %S'; time tshark -n -r "$0" -T fields -E occurrence=f ${fields}`;
  const env = { ...process.env, LC_ALL: 'C' };
  const { stdout, stderr } = spawnSync('bash', ['-c', script, file], { env, maxBuffer: 1 << 28 });
  // Each data frame has a good CRC and a deviation of 10 or 30 mHz.
  expect(stdout.toString().match(/^1\t[13]0$/gm)).toHaveLength(frames.length - 1);
  const [user, system] = stderr.toString().trim().split('\n').at(-1)!.split(' ');
  return Number(user) + Number(system);
}

it.each([
  { size: 48, count: 150_000, stations: [[3, 0]] },
  {
    size: 456,
    count: 30_000,
    stations: [
      [3, 0],
      [14, 8],
      [14, 4],
      [14, 0],
    ],
  },
])('decodes $size-byte frames at 30 times the rate of tshark', ({ size, count, stations }) => {
  const config = { idcode: 1, timeBase: 1e6, dataRate: 50, stations: stations.map(stationOf) };
  const frames = framesOf(config, count);
  const file = join(folder, 'frames.bin');
  writeFileSync(file, Buffer.concat(frames));

  const startUpSeconds = tsharkCpuSeconds(frames.slice(0, 2));
  const theirs = count / (tsharkCpuSeconds(frames) - startUpSeconds);
  const output = execFileSync(process.execPath, [join(ROOT, 'test/bench/c37118-rate.mjs'), file]);
  const { framesPerSecond: ours, meanHz } = JSON.parse(output.toString());
  console.log(
    `${size}-byte frames a CPU second: Sunkeel ${Math.round(ours)}, ` +
      `tshark ${Math.round(theirs)}, ratio ${Math.round(ours / theirs)}`,
  );

  expect(dataFrameBytes(config)).toBe(size);
  expect(meanHz).toBeCloseTo(50.02, 5);
  expect(ours / theirs).toBeGreaterThanOrEqual(30);
});
