import { type Complex, scale } from '@sunkeel/signal';
import type { Source } from '../flow/circuit.js';
import { fromSequences } from '../flow/complex-matrix.js';
import { type Handlers, into, only, partOf, type Reader, terminalOf } from './reader.js';
import type { Definition } from './script.js';
import { DssError, numberOf, numbersOf, positiveOf } from './syntax.js';

export function sourceOf(reader: Reader, definition: Definition): Source {
  if (definition.name !== 'source') throw new DssError('a second source is not supported');
  const given = { basekv: 115, pu: 1, x1r1: 4, x0r0: 3, basemva: 100 };
  const levels = { mvasc3: 2000, mvasc1: 2100, isc3: 10_000, isc1: 10_540 };
  const ohms = { r1: 1.65, x1: 6.6, r0: 1.9, x0: 5.7 };
  let [bus, angleDeg, form, zeroGiven] = ['sourcebus', 0, 'mvasc', false];
  const handlers: Handlers = {
    ...into(given, positiveOf),
    bus1: (text) => (bus = text),
    angle: (text) => (angleDeg = numberOf(text)),
    frequency: (text) => reader.sameFrequency(text),
    phases: only(/^3$/),
    sequence: only(/^p/i),
    model: only(/^t/i),
  };
  for (const [key, set] of Object.entries({ ...into(levels, positiveOf), ...into(ohms) })) {
    handlers[key] = (text, at) => {
      set(text, at);
      form = key.slice(0, -1);
      zeroGiven ||= key.endsWith('0');
    };
  }
  for (const key of ['z1', 'z0', 'puz1', 'puz0']) {
    handlers[key] = (text) => {
      const pair = numbersOf(text);
      if (pair.length !== 2) throw new DssError('must be a resistance and a reactance');
      if (key.endsWith('1')) [ohms.r1, ohms.x1] = pair;
      if (key.endsWith('0') || !zeroGiven) [ohms.r0, ohms.x0] = pair;
      zeroGiven ||= key.endsWith('0');
      form = key.slice(0, -1);
    };
  }
  reader.apply(definition, handlers);

  const kv = given.basekv;
  const base = form === 'puz' ? kv ** 2 / given.basemva : 1;
  let positive = scale([ohms.r1, ohms.x1], base);
  let zero = scale([ohms.r0, ohms.x0], base);
  if (form === 'mvasc' || form === 'isc') {
    const [three, one] = (['3', '1'] as const).map((n) =>
      form === 'isc' ? (Math.sqrt(3) * kv * levels[`isc${n}`]) / 1000 : levels[`mvasc${n}`],
    );
    positive = scale([1, given.x1r1], kv ** 2 / three / Math.hypot(1, given.x1r1));
    zero = zeroSequence(positive, (3 * kv ** 2) / one, given.x0r0);
  }
  if (![positive, zero].every(([r, x]) => r >= 0 && Math.hypot(r, x) > 0)) {
    throw new DssError('its short-circuit levels or impedances are impossible');
  }
  const terminal = terminalOf(bus, 3, 3);
  const matrix = fromSequences(3, positive, zero);
  return { ...partOf(definition), terminal, kv, pu: given.pu, angleDeg, ohms: matrix };
}

/** Solves |2·Z1 + Z0| = `loopOhms` for a Z0 of this X/R. */
function zeroSequence([r1, x1]: Complex, loopOhms: number, ratio: number): Complex {
  const a = 1 + ratio ** 2;
  const b = 4 * (r1 + x1 * ratio);
  const c = 4 * (r1 ** 2 + x1 ** 2) - loopOhms ** 2;
  return scale([1, ratio], (Math.sqrt(b * b - 4 * a * c) - b) / (2 * a));
}
