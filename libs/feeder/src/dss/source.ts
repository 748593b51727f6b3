import { type Complex, scale } from '@sunkeel/signal';
import type { Source } from '../flow/circuit.js';
import { fromSequences } from '../flow/complex-matrix.js';
import { type Handlers, into, only, partOf, type Reader, terminalOf } from './reader.js';
import type { Definition } from './definition.js';
import { DssError, impedanceOf, numberOf, positiveOf } from './syntax.js';

type Levels = Record<'mvasc3' | 'mvasc1' | 'isc3' | 'isc1', number>;

/** After each statement, OpenDSS makes its levels and its ohms agree with those given last. */
export function sourceOf(reader: Reader, definition: Definition): Source {
  if (definition.name !== 'source') throw new DssError('a second source is not supported');
  const given = { basekv: 115, pu: 1, x1r1: 4, x0r0: 3, basemva: 100 };
  const levels: Levels = { mvasc3: 2000, mvasc1: 2100, isc3: 0, isc1: 0 };
  const ohms = { r1: 0, x1: 0, r0: 0, x0: 0 };
  const perUnit: { z1?: Complex; z0?: Complex } = {};
  let [bus, angleDeg, form, zeroGiven] = ['sourcebus', 0, 'mvasc', false];

  function recalculate(): void {
    const kv = given.basekv;
    const mvaPerAmp = (Math.sqrt(3) * kv) / 1000;
    if (form === 'isc') levels.mvasc3 = mvaPerAmp * levels.isc3;
    if (form === 'isc') levels.mvasc1 = mvaPerAmp * levels.isc1;
    if (form !== 'ohms') {
      const positive = scale([1, given.x1r1], kv ** 2 / levels.mvasc3 / Math.hypot(1, given.x1r1));
      [ohms.r1, ohms.x1] = positive;
      [ohms.r0, ohms.x0] = zeroSequence(positive, (3 * kv ** 2) / levels.mvasc1, given.x0r0);
    } else {
      if (perUnit.z1) {
        [ohms.r1, ohms.x1] = scale(perUnit.z1, kv ** 2 / given.basemva);
        [ohms.r0, ohms.x0] = scale(perUnit.z0 ?? perUnit.z1, kv ** 2 / given.basemva);
      }
      levels.mvasc3 = kv ** 2 / Math.hypot(ohms.r1, ohms.x1);
      levels.mvasc1 = (3 * kv ** 2) / Math.hypot(2 * ohms.r1 + ohms.r0, 2 * ohms.x1 + ohms.x0);
    }
    levels.isc3 = levels.mvasc3 / mvaPerAmp;
    levels.isc1 = levels.mvasc1 / mvaPerAmp;
  }
  const impedances: Handlers = {
    ...into(ohms, numberOf),
    z1: (text) => {
      [ohms.r1, ohms.x1] = impedanceOf(text);
      if (!zeroGiven) [ohms.r0, ohms.x0] = impedanceOf(text);
    },
    z0: (text) => {
      [ohms.r0, ohms.x0] = impedanceOf(text);
      zeroGiven = true;
    },
    puz1: (text) => (perUnit.z1 = impedanceOf(text)),
    puz0: (text) => (perUnit.z0 = impedanceOf(text)),
  };
  const handlers: Handlers = {
    ...into(given, positiveOf),
    bus1: (text) => (bus = text),
    angle: (text) => (angleDeg = numberOf(text)),
    frequency: (text) => reader.sameFrequency(text),
    phases: only(/^3$/),
    sequence: only(/^p/i),
    model: only(/^t/i),
  };
  for (const [key, set] of Object.entries({ ...into(levels, positiveOf), ...impedances })) {
    handlers[key] = (text, at) => {
      set(text, at);
      form = key in levels ? key.slice(0, -1) : 'ohms';
    };
  }
  recalculate();
  reader.apply(definition, handlers, recalculate);

  const { r1, x1, r0, x0 } = ohms;
  if (!(r1 >= 0 && Math.hypot(r1, x1) > 0 && Math.hypot(r0, x0) > 0)) {
    throw new DssError('its short-circuit levels or impedances are impossible');
  }
  if (r0 < 0) reader.warn(definition, 'its zero-sequence resistance is negative. Check MVAsc1.');
  return {
    ...partOf(definition),
    terminal: terminalOf(bus, 3, 3),
    kv: given.basekv,
    pu: given.pu,
    angleDeg,
    ohms: fromSequences(3, [r1, x1], [r0, x0]),
  };
}

/** Solves |2·Z1 + Z0| = `loopOhms` for a Z0 of this X/R. */
function zeroSequence([r1, x1]: Complex, loopOhms: number, ratio: number): Complex {
  const a = 1 + ratio ** 2;
  const b = 4 * (r1 + x1 * ratio);
  const c = 4 * (r1 ** 2 + x1 ** 2) - loopOhms ** 2;
  return scale([1, ratio], (Math.sqrt(b * b - 4 * a * c) - b) / (2 * a));
}
