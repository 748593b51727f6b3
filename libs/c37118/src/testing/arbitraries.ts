import fc from 'fast-check';
import { StreamDecoder, type StreamConfig } from '../index.js';

const name = fc.stringMatching(/^([A-Za-z0-9:_-][ -~]{0,14}[!-~])?$/);
const word = fc.integer({ min: 0, max: 0xffff });

const station = (cfg3: boolean) =>
  fc
    .record({
      polar: fc.boolean(),
      floatPhasors: fc.boolean(),
      floatAnalogs: fc.boolean(),
      floatFrequency: fc.boolean(),
    })
    .chain((format) => {
      const scale = fc.constantFrom(0.125, 1, 2.5);
      const only3 = (arbitrary, otherwise) => (cfg3 ? arbitrary : fc.constant(otherwise));
      const phasor = fc.record({
        name,
        kind: fc.constantFrom('voltage', 'current'),
        scale: format.floatPhasors ? only3(scale, 1) : scale,
        angleOffsetRad: only3(fc.constantFrom(0, 0.5, -2), 0),
      });
      const analog = fc.record({ name, gain: only3(scale, 1), offset: only3(word, 0) });
      const names = fc.array(name, { minLength: 16, maxLength: 16 });
      return fc.record({
        name: only3(fc.constant('Poste Électrique de la Rivière-Nord'), 'Poste É'),
        idcode: word,
        format: fc.constant(format),
        phasors: fc.array(phasor, { maxLength: 4 }),
        analogs: fc.array(analog, { maxLength: 2 }),
        digitals: fc.array(fc.record({ names, normalMask: word, validMask: word }), {
          maxLength: 1,
        }),
        nominalHz: fc.constantFrom(50, 60),
        changeCount: word,
      });
    });

export const streamConfig = (cfg3: boolean) =>
  fc.record({
    idcode: word,
    timeBase: fc.constantFrom(1, 1_000_000, 0xff_ffff),
    dataRate: fc.integer({ min: -60, max: 240 }),
    stations: fc.array(station(cfg3), { minLength: 1, maxLength: 3 }),
  }) as fc.Arbitrary<StreamConfig>;

/** Values that every format can carry, some of them missing. */
export function readingsFor({ stations }: StreamConfig) {
  const orMissing = (arbitrary: fc.Arbitrary<number>) =>
    fc.option(arbitrary, { nil: NaN, freq: 9 });
  const between = (min: number, max: number) =>
    fc.integer({ min: min * 1000, max: max * 1000 }).map((value) => value / 1000);
  return fc.tuple(
    ...stations.map(({ nominalHz, phasors, analogs, digitals }) =>
      fc.record({
        stat: word,
        frequencyHz: orMissing(between(nominalHz - 30, nominalHz + 30)),
        rocofHzPerS: orMissing(between(-300, 300)),
        phasors: fc.tuple(
          ...phasors.map(() =>
            fc.record({ magnitude: orMissing(between(0, 4000)), angleRad: between(-3, 3) }),
          ),
        ),
        analogs: fc.tuple(...analogs.map(({ offset }) => between(offset - 4000, offset + 4000))),
        digitals: fc.tuple(...digitals.map(() => word)),
      }),
    ),
  );
}

/** Decodes the bytes in chunks of these sizes, over and over. */
export function decodeAll(parts: Uint8Array[], sizes = [Infinity]) {
  const bytes = Buffer.concat(parts);
  const result = { configs: [], data: [], details: [] };
  const decoder = new StreamDecoder({
    onConfig: (config) => result.configs.push(config),
    onData: (frame) => {
      const { soc, fracsec, timeFlags } = frame;
      result.data.push({ time: { soc, fracsec, timeFlags }, readings: frame.readings() });
    },
    onFault: (_, detail) => result.details.push(detail),
  });
  for (let at = 0, n = 0; at < bytes.length; at += sizes[n++ % sizes.length]) {
    decoder.push(bytes.subarray(at, at + sizes[n % sizes.length]));
  }
  return { ...result, decoder, finish: () => (decoder.flush(), result) };
}
