import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { inspectRecording, openTracks, readIrradiance } from '@sunkeel/recordings';
import { fileMaker } from '../../libs/recordings/src/testing/files.js';
import { sunkeel } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';

const save = fileMaker();
const filesEnding = (end: string) =>
  readdirSync(fieldFile(), { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith(end),
  );
const near = (value: number | null) =>
  value === null ? null : expect.toSatisfy((actual) => Math.abs(actual - value) <= 0.001);

/** tshark shows an integer frequency of 0x8000, which marks a missing value, as nominal - 32.768. */
const isMissingMark = (hertz: number | null) => hertz === 27.232 || hertz === 17.232;

async function decode(file: string) {
  const { status, stdout, stderr } = await sunkeel(['decode', file, '--json']);
  expect([status, stderr]).toEqual([0, '']);
  return stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}

describe('captures', { tags: 'slow' }, () => {
  it.each(filesEnding('.expected.json'))('decode agrees with tshark in %s', async (name) => {
    const expected = JSON.parse(readFileSync(fieldFile(name), 'utf8'));
    const raw = fieldFile(name.replace('.expected.json', '.bin'));
    const frames = await decode(raw);
    expect(frames).toHaveLength(expected.dataFrames);
    for (const { index, utc, pmus } of [expected.first, expected.middle, expected.last]) {
      expect(frames[index]).toEqual({
        idcode: expected.config.idcode,
        time: utc,
        pmus: pmus.map((pmu) => ({
          station: pmu.station,
          stat: pmu.stat,
          frequencyHz: near(isMissingMark(pmu.frequencyHz) ? null : pmu.frequencyHz),
          phasors: pmu.phasors.map((one) => ({
            name: one.name,
            magnitude: near(one.magnitude),
            angleDeg: near(one.angleDeg),
          })),
        })),
      });
    }
    const { gaps } = await inspectRecording(raw);
    expect(gaps.map(({ seconds }) => seconds)).toEqual(
      expected.timeGaps.map(({ seconds }) => seconds),
    );
  });

  it.each([
    ['C37.118_1PMU_TCP.pcap', '1pmu_tcp.bin'],
    ['C37.118_1PMU_UDP.pcap', '1pmu_udp.bin'],
    ['C37.118_4in1PMU_TCP.pcap', '4in1_tcp.bin'],
  ])('%s, and the pcapng that tshark makes of it, give the frames of %s', async (capture, raw) => {
    const file = fieldFile('c37118', capture);
    const pcapng = save('');
    execFileSync('tshark', ['-r', file, '-F', 'pcapng', '-w', pcapng], { stdio: 'ignore' });
    const frames = await decode(fieldFile('c37118', raw));
    expect(await decode(file)).toEqual(frames);
    expect(await decode(pcapng)).toEqual(frames);
  });

  it('decode names the protocol of the IEEE 1344 capture', async () => {
    const outcome = await sunkeel(['decode', fieldFile('c37118', 'Sample1344.PmuCapture')]);
    expect(outcome).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('IEEE 1344'),
    });
  });
});

describe('tables', () => {
  it('every CSV reads with no flags and loses no row', { tags: 'slow' }, async () => {
    const names = filesEnding('.csv');
    expect(names.length).toBeGreaterThan(60);
    for (const name of names) {
      const lines = readFileSync(fieldFile(name), 'utf8').trimEnd().split('\n').length;
      const rows = name.includes('isone')
        ? lines - 4
        : (lines - 1) / (name.includes('zones') ? 3 : 1);
      const rate = name.includes('lbnl') ? { rateHz: 120 } : {};
      expect(await inspectRecording(fieldFile(name)), name).toMatchObject({ rows, ...rate });
    }
  });

  it('the utility export has its 14 gaps', async () => {
    expect(await inspectRecording(fieldFile('pmu', 'oge-2010.csv'))).toMatchObject({
      rateHz: 30,
      gapCount: 14,
    });
  });

  it("the publisher's row on each change gives the published grid", async () => {
    const held = await readIrradiance(fieldFile('solar', 'as-published_20150226_VAR01.csv'), {
      timeZone: '-05:00',
    });
    const grid = await readIrradiance(fieldFile('solar', 'varennes_2015-02-26_variable.csv'));
    expect(held.startMs).toBe(grid.startMs);
    expect(held.wattsPerM2[0]).toEqual(grid.wattsPerM2[0]);
  });

  it.each([
    ['isone-case3.csv', 5, ['Sub:1:Ln:1 V', 'Sub:1:Ln:1 I']],
    ['oge-2010.csv', 1, ['Current', 'Voltage']],
    ['lbnl-sags/2017-01-10T232917_B90.csv', 1, ['C1', 'C2', 'C3', 'L1', 'L2', 'L3']],
  ])('%s replays as %d PMUs', async (name, count, phasors) => {
    const [{ config }] = await openTracks(fieldFile('pmu', name));
    expect(config.stations).toHaveLength(count);
    expect(config.stations[0].phasors.map((phasor) => phasor.name)).toEqual(phasors);
  });
});
