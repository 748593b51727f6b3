// Data frames for the load benchmark. `encodeData` would take a fifth of a core from the services
// under test, so each stream's frame is encoded once, and only what changes is written again.
import { crc16 } from '../../../dist/libs/c37118/src/crc.js';
import { encodeData, floatStation } from '../../../dist/libs/c37118/src/index.js';

export const RATE = 60;
const VOLTS = 2400;
const LOAD_KW = 500;
const PHASORS = ['VA', 'VB', 'VC', 'IA', 'IB', 'IC'].map((name) => ({
  name,
  kind: name[0] === 'V' ? 'voltage' : 'current',
}));
/** The envelope and the first STAT. */
const FIRST_PHASOR_AT = 16;
/** STAT, six polar phasors, frequency and ROCOF. */
const STATION_BYTES = 2 + 6 * 8 + 8;

export function configOf(idcode, zones) {
  const stations = zones.map(({ n }) =>
    floatStation({ name: `s${n}`, idcode: n + 1, nominalHz: 60, phasors: PHASORS }),
  );
  return { idcode, timeBase: 1_000_000, dataRate: RATE, stations };
}

/** Gives a function that makes one instant's frames, and hands each stream its own as it is ready. */
export function frameMaker(streams) {
  const phasors = PHASORS.map(() => ({ magnitude: VOLTS, angleRad: 0 }));
  const reading = { stat: 0, frequencyHz: 60.01, rocofHzPerS: 0, phasors };
  const blanks = streams.map(({ config, zones }) =>
    encodeData(config, { soc: 0, fracsec: 0 }, Array(zones.length).fill(reading)),
  );
  const [size, all] = [blanks[0].length, Buffer.concat(blanks)];
  return (second, k, send) => {
    // A socket may still hold the last ones.
    const bytes = Buffer.from(all);
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    const driftRad = (((second * RATE) % 600) + k) / 1000;
    for (const [s, stream] of streams.entries()) {
      const from = s * size;
      view.setUint32(from + 6, second);
      view.setUint32(from + 10, Math.round((k * 1_000_000) / RATE));
      let at = from + FIRST_PHASOR_AT;
      for (const { pvKw, batteryKw } of stream.zones) {
        const amperes = ((LOAD_KW - pvKw - batteryKw) * 1000) / 3 / VOLTS;
        for (let n = 0; n < 6; n++) {
          if (n >= 3) view.setFloat32(at + 8 * n, amperes);
          view.setFloat32(at + 8 * n + 4, driftRad - ((n % 3) - 1) * ((2 * Math.PI) / 3));
        }
        at += STATION_BYTES;
      }
      view.setUint16(from + size - 2, crc16(view, from, from + size - 2));
      send(stream, bytes.subarray(from, from + size));
    }
  };
}
