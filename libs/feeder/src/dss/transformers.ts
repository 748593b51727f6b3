import type { Regulator, Transformer, Winding } from '../flow/circuit.js';
import {
  type Handlers,
  into,
  ONLY_NO,
  ONLY_ZERO,
  partOf,
  type Reader,
  terminalOf,
} from './reader.js';
import type { Definition } from './script.js';
import { countOf, DssError, isDelta, numberOf, numbersOf, positiveOf, wordsOf } from './syntax.js';

/** With less, an unearthed winding's voltages to earth drown in rounding. */
const LEAST_EARTHING_PPM = 0.01;

const WINDING = {
  bus: undefined as string | undefined,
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

export function transformerOf(reader: Reader, definition: Definition): Transformer {
  const given = { '%noloadloss': 0, '%imag': 0, ppm_antifloat: 1 };
  const reactances = [7, 35, 30];
  let windings = [{ ...WINDING }, { ...WINDING }];
  let [phases, active, lags] = [3, 0, true];

  const each: Record<string, (text: string, n: number) => unknown> = {
    bus: (text, n) => (windings[n].bus = text),
    conn: (text, n) => (windings[n].delta = isDelta(text)),
  };
  for (const key of ['kv', 'kva', 'tap', 'maxtap', 'mintap', 'numtaps'] as const) {
    each[key] = (text, n) => (windings[n][key] = positiveOf(text));
  }
  for (const key of ['%r', 'rneut', 'xneut'] as const) {
    each[key] = (text, n) => (windings[n][key] = numberOf(text));
  }
  const handlers: Handlers = {
    ...into(given),
    phases: (text) => (phases = countOf(text, 3)),
    windings: (text) => {
      const count = countOf(text, 3);
      if (count === 1) throw new DssError('must be 2 or 3');
      windings = Array.from({ length: count }, (_, n) => windings[n] ?? { ...WINDING });
      active = 0;
    },
    wdg: (text) => (active = countOf(text, windings.length) - 1),
    xscarray: (text) => Object.assign(reactances, numbersOf(text)),
    '%loadloss': (text) => (windings[0]['%r'] = windings[1]['%r'] = numberOf(text) / 2),
    leadlag: (text) => (lags = !/^(lead|euro)/i.test(text)),
    xfmrcode: (text, at) => reader.apply(reader.entry('xfmrcode', text, at), handlers),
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

  if (phases === 2 && windings.some(({ delta }) => delta)) {
    throw new DssError('a two-phase delta winding is not supported; give two transformers');
  }
  // Between wye and delta, the low side lags the high side by 30° unless it is told to lead.
  const high = windings[0].kv >= windings[1].kv ? windings[0] : windings[1];
  const turn = windings[0].delta !== windings[1].delta && high.delta === lags ? 2 : 1;
  return {
    kind: 'transformer',
    ...partOf(definition),
    terminals: windings.map(({ bus }) => terminalOf(bus, phases, phases + 1)),
    windings: windings.map((winding): Winding => ({
      coils: Array.from({ length: phases }, (_, n) => [
        n,
        winding.delta && phases === 3 ? (n + turn) % 3 : phases,
      ]),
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

/** Null if its transformer is out of service. */
export function regulatorOf(
  reader: Reader,
  definition: Definition,
  transformers: ReadonlyMap<string, Transformer>,
): Regulator | null {
  const positive = { vreg: 120, band: 3, ptratio: 60, ctprim: 300 };
  const given = { r: 0, x: 0, delay: 15, tapdelay: 2, maxtapchange: 16, tapnum: NaN };
  let [name, winding, tapWinding, phase] = ['', 1, 1, 1];
  reader.apply(definition, {
    ...into(positive, positiveOf),
    ...into(given),
    transformer: (text) => (name = text.toLowerCase()),
    winding: (text) => (winding = tapWinding = countOf(text, 3)),
    tapwinding: (text) => (tapWinding = countOf(text, 3)),
    ptphase: (text) => (phase = countOf(text, 3)),
    reversible: ONLY_NO,
    inversetime: ONLY_NO,
    cogen: ONLY_NO,
    reset: ONLY_NO,
    vlimit: ONLY_ZERO,
    ldc_z: ONLY_ZERO,
  });
  if (!reader.script.definitions.has(`transformer.${name}`)) {
    throw new DssError(`the transformer "${name}" is not defined`);
  }
  const transformer = transformers.get(name);
  if (!transformer) return null;
  const tapped = transformer.windings[winding - 1];
  if (!tapped?.coils[phase - 1]) throw new DssError('its transformer has no such winding or phase');
  if (tapWinding !== winding) throw new DssError('a tapwinding of its own is not supported');
  if (!Number.isNaN(given.tapnum)) tapped.tap = 1 + given.tapnum * tapped.tapStep;
  return {
    ...partOf(definition),
    transformer: name,
    winding: winding - 1,
    phase: phase - 1,
    targetVolts: positive.vreg,
    bandVolts: positive.band,
    ptRatio: positive.ptratio,
    ctAmps: positive.ctprim,
    compensatorVolts: [given.r, given.x],
    delaySeconds: given.delay,
    tapDelaySeconds: given.tapdelay,
    mostStepsAtOnce: Math.max(given.maxtapchange, 0),
  };
}
