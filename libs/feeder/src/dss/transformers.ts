import type { Transformer, Winding } from '../flow/circuit.js';
import { type Handlers, into, partOf, type Reader, terminalOf, unlessOpen } from './reader.js';
import type { Definition } from './definition.js';
import { countOf, DssError, isDelta, numberOf, numbersOf, positiveOf, wordsOf } from './syntax.js';

/** With less, rounding errors swamp an unearthed winding's voltages to earth. */
const LEAST_EARTHING_PPM = 0.01;

const WINDING = {
  delta: false,
  kv: 12.47,
  kva: 1000,
  tap: 1,
  '%r': 0.2,
  rneut: -1,
  xneut: 0,
  maxtap: 1.1,
  mintap: 0.9,
  numtaps: 32,
};

const CORE = { '%noloadloss': 0, '%imag': 0, ppm_antifloat: 1 };
const REACTANCES = [7, 35, 30];

export function transformerOf(reader: Reader, definition: Definition): Transformer {
  const given = { ...CORE };
  const reactances = [...REACTANCES];
  const buses: string[] = [];
  let windings = [{ ...WINDING }, { ...WINDING }];
  let [phases, active, lags] = [3, 0, true];

  const each: Record<string, (text: string, n: number) => unknown> = {
    bus: (text, n) => (buses[n] = text),
    conn: (text, n) => (windings[n].delta = isDelta(text)),
  };
  for (const key of ['kv', 'kva', 'tap', 'maxtap', 'mintap', 'numtaps'] as const) {
    each[key] = (text, n) => (windings[n][key] = positiveOf(text));
  }
  for (const key of ['%r', 'rneut', 'xneut'] as const) {
    each[key] = (text, n) => (windings[n][key] = numberOf(text));
  }
  const handlers: Handlers = {
    ...into(given, numberOf),
    phases: (text) => (phases = countOf(text, 3)),
    windings: (text) => {
      const count = countOf(text, 3);
      if (count === 1) throw new DssError('must be 2 or 3');
      // As in OpenDSS, whatever was given for the windings before this is lost, except their buses.
      windings = Array.from({ length: count }, () => ({ ...WINDING }));
      active = 0;
    },
    wdg: (text) => (active = countOf(text, windings.length) - 1),
    xscarray: (text) => Object.assign(reactances, numbersOf(text)),
    '%loadloss': (text) => (windings[0]['%r'] = windings[1]['%r'] = numberOf(text) / 2),
    leadlag: (text) => (lags = !/^(lead|euro)/i.test(text)),
    xfmrcode: (text, at) => {
      // A code replaces all that it could have given, also where it gives only the default.
      [phases, active, windings] = [3, 0, [{ ...WINDING }, { ...WINDING }]];
      Object.assign(given, CORE);
      Object.assign(reactances, REACTANCES);
      reader.apply(reader.entry('xfmrcode', text, at), handlers);
    },
  };
  for (const [n, key] of ['xhl', 'xht', 'xlt', 'x12', 'x13', 'x23'].entries()) {
    handlers[key] = (text) => (reactances[n % 3] = positiveOf(text));
  }
  for (const [key, set] of Object.entries(each)) {
    handlers[key] = (text) => set(text, active);
    handlers[key === 'bus' ? 'buses' : `${key}s`] = (text) => {
      const words = wordsOf(text);
      if (words.length > windings.length) throw new DssError('has more values than windings');
      words.forEach(set);
      active = windings.length - 1;
    };
  }
  // Two windings have one rating, whichever is given last.
  handlers.kva = (text) => each.kva(text, windings.length === 2 ? 0 : active);
  reader.apply(definition, handlers);

  // Between wye and delta, the low side lags the high side by 30° unless it is told to lead.
  const high = windings[0].kv >= windings[1].kv ? windings[0] : windings[1];
  const turn = windings[0].delta !== windings[1].delta && high.delta === lags ? 2 : 1;
  return {
    kind: 'transformer',
    ...partOf(definition),
    terminals: windings.map((_, n) =>
      unlessOpen(definition, terminalOf(buses[n], phases, phases + 1), n),
    ),
    windings: windings.map((winding): Winding => ({
      // A two-phase delta is an open delta: two coils on three conductors.
      coils: Array.from({ length: phases }, (_, n) => [
        n,
        winding.delta && phases > 1 ? (n + turn) % 3 : phases,
      ]),
      delta: winding.delta,
      coilVolts: (1000 * winding.kv) / (winding.delta || phases === 1 ? 1 : Math.sqrt(3)),
      resistancePu: winding['%r'] / 100,
      tap: winding.tap,
      minTap: winding.mintap,
      maxTap: winding.maxtap,
      tapStep: (winding.maxtap - winding.mintap) / winding.numtaps,
      neutralOhms: winding.rneut < 0 || winding.delta ? null : [winding.rneut, winding.xneut],
    })),
    phaseVa: (1000 * windings[0].kva) / phases,
    reactancesPu: reactances.map((percent) => percent / 100),
    coreLossPu: given['%noloadloss'] / 100,
    magnetisingPu: given['%imag'] / 100,
    earthingPu: 1e-6 * (given.ppm_antifloat || LEAST_EARTHING_PPM),
  };
}
