import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { encodeCommand, encodeData, StreamDecoder } from '@sunkeel/c37118';
import { fieldFile } from '../support/field-data.js';

const CAPTURES = [
  '1pmu_tcp',
  '1pmu_udp',
  '4in1_tcp',
  'annexd',
  'annexd_2pmu',
  'synthetic_cfg3_int_polar',
  'synthetic_float_60hz',
  'synthetic_int_polar_slow',
];

const read = (name: string) => readFileSync(fieldFile('c37118', name));
/** tshark prints three decimals, and null for NaN. */
const near = (value: number | null) => (value === null ? NaN : expect.closeTo(value, 2.69));
/** tshark prints the mark of a missing frequency and ROCOF as if it were a value. */
const nearUnless = (mark: number, value: number | null) => near(value === mark ? null : value);
const nearAngle = (degrees: number | null) =>
  degrees === null ? NaN : expect.closeTo((degrees * Math.PI) / 180, 4);

it.each(CAPTURES)('decodes %s as tshark does', (name) => {
  const expected = JSON.parse(read(`${name}.expected.json`).toString());
  const frames = [];
  const decoder = new StreamDecoder({
    onData: (frame) => frames.push({ ...frame, readings: frame.readings() }),
  });
  decoder.push(read(`${name}.bin`));
  decoder.flush();

  expect(frames).toHaveLength(expected.dataFrames);
  expect(decoder.frames).toMatchObject(expected.frameCounts);
  expect(decoder.skippedBytes).toBe(0);
  for (const known of [expected.first, expected.middle, expected.last].filter(Boolean)) {
    const { soc, fracsec, timeFlags, config, readings } = frames[known.index];
    expect([soc, fracsec, timeFlags]).toEqual([known.soc, known.fracsec, known.timeQualityByte]);
    expect(config.stations.map((each) => [each.name, each.phasors.map((p) => p.name)])).toEqual(
      known.pmus.map((each) => [each.station, each.phasors.map((p) => p.name)]),
    );
    expect(readings).toEqual(
      known.pmus.map((pmu) => ({
        stat: pmu.stat,
        frequencyHz: nearUnless(27.232, pmu.frequencyHz),
        rocofHzPerS: nearUnless(-327.68, pmu.rocofHzPerS),
        phasors: pmu.phasors.map(({ magnitude, angleDeg }) => ({
          magnitude: near(magnitude),
          angleRad: nearAngle(angleDeg),
        })),
        analogs: pmu.analogs.map(near),
        digitals: pmu.digitals,
      })),
    );
  }
});

it.each(['annexd', 'annexd_2pmu', 'synthetic_cfg3_int_polar'])(
  'encodes the data of %s back to the same bytes',
  (name) => {
    const pairs = [];
    let original;
    new StreamDecoder({
      onFrame: (bytes) => (original = bytes.slice()),
      onData: (frame) => pairs.push([encodeData(frame.config, frame, frame.readings()), original]),
    }).push(read(`${name}.bin`));

    expect(pairs.length).toBeGreaterThan(0);
    for (const [encoded, bytes] of pairs) expect(encoded).toEqual(bytes);
  },
);

it("encodes the standard's example command", () => {
  const time = { soc: 0x44856030, fracsec: 0x0bbfd0, timeFlags: 0x0f };
  expect(Buffer.from(encodeCommand(7734, 'start', time))).toEqual(read('annexd_command.bin'));
});
