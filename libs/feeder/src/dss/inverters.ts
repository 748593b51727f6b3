import { INVERTER, type Shunt } from '../flow/circuit.js';
import { interpolate } from '../interpolate.js';
import { type Handlers, into, only, ONLY_NO, ONLY_ZERO, partOf, type Reader } from './reader.js';
import type { Definition } from './script.js';
import { Connection, kvarAt, powerFactorOf } from './shunts.js';
import { DssError, numberOf, numbersOf, positiveOf } from './syntax.js';

type Curve = [x: number, y: number][];

function curveOf(reader: Reader, definition: Definition): Curve {
  let [xs, ys]: number[][] = [[], []];
  reader.apply(definition, {
    xarray: (text) => (xs = numbersOf(text)),
    yarray: (text) => (ys = numbersOf(text)),
    points: (text) =>
      ([xs, ys] = [0, 1].map((side) => numbersOf(text).filter((_, n) => n % 2 === side))),
  });
  if (xs.length === 0 || xs.length !== ys.length) throw new DssError('needs as many x as y');
  return xs.map((x, n) => [x, ys[n]]);
}

/** What PV systems and storage share: a rating, and a power factor or a fixed kvar. */
class Inverter {
  private readonly connection = new Connection();
  private readonly band = { vminpu: INVERTER.minPu, vmaxpu: INVERTER.maxPu };
  private reactive = (_kw: number): number => 0;
  kva: number | undefined;

  readonly handlers: Handlers = {
    ...this.connection.handlers,
    ...into(this.band),
    kva: (text) => (this.kva = positiveOf(text)),
    pf: (text) => {
      const pf = powerFactorOf(text);
      this.reactive = (kw) => kvarAt(kw, pf);
    },
    kvar: (text) => {
      const kvar = numberOf(text);
      this.reactive = () => kvar;
    },
    model: only(/^1$/),
    balanced: ONLY_NO,
    limitcurrent: ONLY_NO,
    varfollowinverter: ONLY_NO,
    wattpriority: ONLY_NO,
    pfpriority: ONLY_NO,
  };

  /** Reactive power has first call on the rating. */
  giving(kw: number, kva: number): Omit<Shunt, 'kind' | 'name' | 'origin'> {
    const kvar = Math.min(Math.max(this.reactive(kw), -kva), kva);
    return {
      ...this.connection.resolved(),
      kw: -Math.sign(kw) * Math.min(Math.abs(kw), Math.sqrt(kva ** 2 - kvar ** 2)),
      kvar: -kvar,
      law: { ...INVERTER, minPu: this.band.vminpu, maxPu: this.band.vmaxpu },
    };
  }
}

export function pvSystemOf(reader: Reader, definition: Definition): Shunt {
  const inverter = new Inverter();
  const given = { irradiance: 1, pmpp: 500, '%pmpp': 100, temperature: 25 };
  const cut = { '%cutin': 20, '%cutout': 20 };
  let [efficiency, derating]: Curve[] = [[[0, 1]], [[0, 1]]];
  reader.apply(definition, {
    ...inverter.handlers,
    ...into(given),
    ...into(cut),
    effcurve: (text, at) => (efficiency = curveOf(reader, reader.entry('xycurve', text, at))),
    'p-tcurve': (text, at) => (derating = curveOf(reader, reader.entry('xycurve', text, at))),
  });
  const kva = inverter.kva ?? 500;
  const panelKw = given.pmpp * given.irradiance * interpolate(derating, given.temperature);
  const capKw = (given.pmpp * given['%pmpp']) / 100;
  const on = panelKw >= (kva * cut['%cutout']) / 100;
  const kw = on ? Math.min(panelKw * interpolate(efficiency, panelKw / kva), capKw) : 0;
  const ratedKw = Math.min(capKw, kva);
  return { kind: 'pv', ...partOf(definition), ...inverter.giving(kw, kva), ratedKw };
}

export function storageOf(reader: Reader, definition: Definition): Shunt {
  const inverter = new Inverter();
  const rated = { kwrated: 25, kwhrated: 50 };
  const given = { '%stored': 100, '%reserve': 20, '%discharge': 100, '%charge': 100 };
  const idling = { '%idlingkw': 1 };
  let state = 'i';
  reader.apply(definition, {
    ...inverter.handlers,
    ...into(rated, positiveOf),
    ...into(given),
    ...into(idling),
    kwhstored: (text) => (given['%stored'] = (100 * numberOf(text)) / rated.kwhrated),
    state: (text) => {
      only(/^[cdi]/i)(text);
      state = text[0].toLowerCase();
    },
    kw: (text) => {
      const percent = (100 * numberOf(text)) / rated.kwrated;
      state = percent > 0 ? 'd' : percent < 0 ? 'c' : 'i';
      if (percent !== 0) given[percent > 0 ? '%discharge' : '%charge'] = Math.abs(percent);
    },
    dispmode: only(/^(d|e)/i),
    '%idlingkvar': ONLY_ZERO,
    dischargetrigger: ONLY_ZERO,
    chargetrigger: ONLY_ZERO,
  });
  let percent = -idling['%idlingkw'];
  if (state === 'd' && given['%stored'] > given['%reserve']) percent = given['%discharge'];
  if (state === 'c' && given['%stored'] < 100) percent = -given['%charge'];
  const kw = (rated.kwrated * Math.min(Math.max(percent, -100), 100)) / 100;
  return {
    kind: 'storage',
    ...partOf(definition),
    ...inverter.giving(kw, inverter.kva ?? rated.kwrated),
    ratedKw: rated.kwrated,
    ratedKwh: rated.kwhrated,
  };
}
