import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { crc16, SpanCrc } from './crc.js';
import { FRAME_KINDS, wrapPayload } from './envelope.js';
import { encodeConfig, encodeConfig3, encodeData, floatStation } from './index.js';
import { decodeAll, readingsFor, streamConfig } from './testing/arbitraries.js';

const RUNS = { seed: 37_118, numRuns: 150 };
const NO_TIME = { soc: 0, fracsec: 0 };
const chunkSizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 });

const station = floatStation({
  name: 'A',
  idcode: 1,
  nominalHz: 60,
  phasors: [{ name: 'V', kind: 'voltage' }],
});
const config = { idcode: 1, timeBase: 1000, dataRate: 30, stations: [station] };
const cfg2 = encodeConfig(config, NO_TIME);
const dataAt = (soc: number) =>
  encodeData(config, { soc, fracsec: 0 }, [
    { stat: 0, frequencyHz: 60, rocofHzPerS: 0, phasors: [{ magnitude: soc, angleRad: 0 }] },
  ]);
const socsOf = ({ data }) => data.map(({ time }) => time.soc);

describe('the CRC', () => {
  it('gives the check value of CRC-CCITT', () => {
    expect(crc16(new DataView(new TextEncoder().encode('123456789').buffer), 0, 9)).toBe(0x29b1);
  });

  it('equals long division on any span, also from the running register', () => {
    const property = fc.property(fc.uint8Array({ size: 'medium' }), fc.nat(20), (bytes, skip) => {
      const from = Math.min(skip, bytes.length);
      let crc = 0xffff;
      for (const byte of bytes.subarray(from)) {
        crc ^= byte << 8;
        for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
      }
      expect(crc16(new DataView(bytes.buffer), from, bytes.length)).toBe(crc);
      expect(new SpanCrc(bytes, 0).of(from, bytes.length)).toBe(crc);
    });
    fc.assert(property, RUNS);
  });
});

/** Within the step of the field; missing stays missing. */
function expectNear(actual: number, expected: number, step: number) {
  expect(Number.isNaN(actual)).toBe(Number.isNaN(expected));
  expect(Math.abs(actual - expected) || 0).toBeLessThanOrEqual(step);
}

it.each([false, true])('decodes what it encodes, in any chunks (CFG-3: %s)', (cfg3) => {
  const streams = streamConfig(cfg3).chain((each) =>
    fc.tuple(fc.constant(each), readingsFor(each)),
  );
  const times = fc.record({
    soc: fc.nat(0xffff_ffff),
    fracsec: fc.nat(0xff_ffff),
    timeFlags: fc.nat(0x7f),
  });
  const fragmentSizes = fc.integer({ min: 8, max: 2000 });
  const check = ([stream, readings], time, fragmentBytes, sizes) => {
    const frames = cfg3 ? encodeConfig3(stream, time, fragmentBytes) : [encodeConfig(stream, time)];
    const { configs, data, details } = decodeAll(
      [...frames, encodeData(stream, time, readings)],
      sizes,
    );

    expect({ configs, details }).toEqual({ configs: [stream], details: [] });
    expect(data.map((each) => each.time)).toEqual([time]);
    for (const [s, got] of data[0].readings.entries()) {
      const { stat, digitals, frequencyHz, rocofHzPerS, analogs, phasors } = readings[s];
      expect(got).toMatchObject({ stat, digitals });
      expectNear(got.frequencyHz, frequencyHz, 0.001);
      expectNear(got.rocofHzPerS, rocofHzPerS, 0.01);
      analogs.forEach((value, n) => expectNear(got.analogs[n], value, 1.26));
      for (const [n, { magnitude, angleRad }] of got.phasors.entries()) {
        const step = stream.stations[s].phasors[n].scale + 0.25;
        for (const part of [Math.cos, Math.sin]) {
          const sent = phasors[n].magnitude * part(phasors[n].angleRad);
          expectNear(magnitude * part(angleRad), sent, step);
        }
      }
    }
  };
  fc.assert(fc.property(streams, times, fragmentSizes, chunkSizes, check), RUNS);
});

describe('damage', () => {
  const falseStart = fc.nat(0xffff).map((size) => Uint8Array.of(0xaa, 1, size >> 8, size & 0xff));
  const cutShort = fc.integer({ min: 1, max: 25 }).map((length) => dataAt(999).slice(0, length));
  const flipped = fc.nat(dataAt(0).length * 8 - 1).map((bit) => {
    const frame = dataAt(999);
    frame[bit >> 3] ^= 1 << (bit & 7);
    return frame;
  });

  it('costs no good frame, and does not delay the next one, in any chunks', () => {
    const damage = fc.array(fc.oneof(falseStart, cutShort, flipped, fc.uint8Array()));
    const property = fc.property(fc.array(damage), chunkSizes, (runs, sizes) => {
      const parts = runs.flatMap((run, n) => [...run, dataAt(n + 1)]);
      const result = decodeAll([cfg2, dataAt(0), ...parts], sizes);

      expect(socsOf(result)).toEqual([0, ...runs.map((_, n) => n + 1)]);
      expect(result.decoder.skippedBytes).toBe(Buffer.concat(runs.flat()).length);
    });
    fc.assert(property, RUNS);
  });

  it('inside a good CRC is refused or decoded, and never thrown', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
    const kinds = fc.constantFrom(...FRAME_KINDS);
    const property = fc.property(streamConfig(false), kinds, edits, (stream, kind, changes) => {
      const frame =
        kind === 'cfg3' ? encodeConfig3(stream, NO_TIME)[0] : encodeConfig(stream, NO_TIME);
      const payload = frame.slice(14, -2);
      for (const [at, byte] of changes) payload[at % payload.length] = byte;
      const mangled = wrapPayload(kind, 2, NO_TIME, payload);

      expect(socsOf(decodeAll([cfg2, mangled, dataAt(5)]))).toEqual([5]);
    });
    fc.assert(property, { ...RUNS, numRuns: 400 });
  });

  it('of 4 MB that claims a longest frame at every fourth byte is got through', () => {
    const claims = Buffer.alloc(4_000_000, Uint8Array.of(0xaa, 0x01, 0xff, 0xff));

    expect(socsOf(decodeAll([cfg2, claims, dataAt(5)], [1400]).finish())).toEqual([5]);
  });
});

describe('a refusal names its cause', () => {
  const withPayload = (change: (payload: Uint8Array) => Uint8Array) =>
    wrapPayload('cfg2', 1, NO_TIME, change(cfg2.slice(14, -2)));
  const many = (count: number) => ({ ...config, stations: Array(count).fill(station) });

  it.each([
    ['no CFG-2 or CFG-3', [encodeConfig(config, NO_TIME, 'cfg1'), dataAt(1)]],
    ['has 34 bytes, and its configuration gives 52', [encodeConfig(many(2), NO_TIME), dataAt(1)]],
    ['TIME_BASE is 0', [withPayload((payload) => payload.fill(0, 0, 4))]],
    ['65535 PMUs, and 1 to 4096', [withPayload((payload) => payload.fill(0xff, 4, 6))]],
    ['ends before its last channel', [withPayload((payload) => payload.slice(0, 30))]],
    ['fragments is missing', encodeConfig3(config, NO_TIME, 20).toSpliced(1, 1)],
    ['limit of 1024 fragments', encodeConfig3(many(20), NO_TIME, 1)],
    ['do not fit in a data frame', encodeConfig3(many(4000), NO_TIME)],
  ])('%s', (cause, frames) => {
    const { data, details } = decodeAll(frames);

    expect(data).toEqual([]);
    expect(details[0]).toContain(cause);
  });
});
