import { clamp } from '@sunkeel/contracts';
import { inverterOutput } from '../controls/inverter-output.js';
import type { InverterRating } from '../controls/settings.js';
import type { Shunt, Terminal } from '../flow/circuit.js';
import { CONSTANT_IMPEDANCE, constantPower, INVERTER } from '../flow/voltage-law.js';
import { type Curve, extrapolate } from '../interpolate.js';
import { Connection, powerFactorOf } from './connection.js';
import { curveOf } from './curves.js';
import { type Handlers, into, only, ONLY_NO, ONLY_ZERO, partOf, type Reader } from './reader.js';
import type { Definition } from './definition.js';
import { choiceOf, countOf, flagOf, numberOf, positiveOf } from './syntax.js';

/** A PV system or a battery, with what an InvControl needs to know of it. */
export interface Der {
  shunt: Shunt;
  rating: InverterRating;
  /** Its phase conductors, and their rated volts to earth. */
  terminal: Terminal;
  ratedVolts: number;
  power: DerPower;
}

interface DerPower {
  /** Before the inverter's limits; negative while it charges. */
  availableKw: number;
  /** The same, were there no cap. */
  uncappedKw: number;
  /** Pmpp or kWrated, and the cap that %Pmpp or %kWrated puts on it. */
  nameplateKw: number;
  capKw: number;
}

/** The properties that PV systems and storage share. */
class Inverter {
  kva: number | undefined;
  private efficiency: Curve | null = null;
  private reactive: InverterRating['reactive'] = { powerFactor: 1 };
  private model = 1;
  private readonly connection: Connection;
  private readonly band = { vminpu: INVERTER.minPu, vmaxpu: INVERTER.maxPu };
  private readonly limits: Record<string, number | undefined> = {
    kvarmax: undefined,
    kvarmaxabs: undefined,
  };
  private readonly percents = { '%pminnovars': 0, '%pminkvarmax': 0, '%cutin': 20, '%cutout': 20 };
  private readonly flags = {
    limitcurrent: false,
    varfollowinverter: false,
    wattpriority: false,
    pfpriority: false,
  };

  constructor(
    private readonly reader: Reader,
    private readonly definition: Definition,
  ) {
    this.connection = new Connection(reader, definition);
    if (definition.kind === 'storage') this.percents['%cutout'] = 0;
  }

  handlers(): Handlers {
    return {
      ...this.connection.handlers,
      ...into(this.band, numberOf),
      ...into(this.percents, numberOf),
      ...into(this.limits, (text) => Math.abs(numberOf(text))),
      ...into(this.flags, flagOf),
      kva: (text) => (this.kva = positiveOf(text)),
      pf: (text) => (this.reactive = { powerFactor: powerFactorOf(text) }),
      kvar: (text) => (this.reactive = { kvar: numberOf(text) }),
      effcurve: (text, at) => (this.efficiency = curveOf(this.reader, text, at)),
      model: (text) => (this.model = countOf(text, 2)),
      balanced: ONLY_NO,
      controlmode: only(/^gfl/i),
    };
  }

  efficiencyAt(kw: number, kva: number): number {
    return this.efficiency ? extrapolate(this.efficiency, Math.abs(kw) / kva) : 1;
  }

  isCutOut(kw: number, kva: number): boolean {
    return Math.abs(kw) < (kva * this.percents['%cutout']) / 100;
  }

  der(kind: 'pv' | 'storage', kva: number, power: DerPower, sizes: Partial<Shunt>): Der {
    const { connection, flags, limits, percents, band } = this;
    const rating: InverterRating = {
      kva,
      mostKvarGiven: limits.kvarmax ?? kva,
      mostKvarTaken: limits.kvarmaxabs ?? limits.kvarmax ?? kva,
      priority: flags.pfpriority ? 'pf' : flags.wattpriority ? 'watt' : 'var',
      reactive: this.reactive,
      noVarsBelowKw: (power.nameplateKw * percents['%pminnovars']) / 100,
      fullVarsFromKw: (power.nameplateKw * percents['%pminkvarmax']) / 100,
      varsNeedPower: flags.varfollowinverter,
    };
    const { kw, kvar } = inverterOutput(rating, power.availableKw);
    const law = { ...constantPower(band.vminpu, band.vmaxpu), currentLimited: flags.limitcurrent };
    const { phases, terminal, delta, legVolts } = connection;
    return {
      shunt: {
        kind,
        ...partOf(this.definition),
        ...connection.legs(),
        kw: -kw,
        kvar: -kvar,
        law: this.model === 2 ? CONSTANT_IMPEDANCE : law,
        ...sizes,
      },
      rating,
      terminal: { ...terminal, nodes: terminal.nodes.slice(0, phases) },
      ratedVolts: delta && phases > 1 ? legVolts / Math.sqrt(3) : legVolts,
      power,
    };
  }
}

export function pvSystemOf(reader: Reader, definition: Definition): Der {
  const inverter = new Inverter(reader, definition);
  const given = { irradiance: 1, pmpp: 500, '%pmpp': 100, temperature: 25 };
  let derating = null as Curve | null;
  reader.apply(definition, {
    ...inverter.handlers(),
    ...into(given, numberOf),
    'p-tcurve': (text, at) => (derating = curveOf(reader, text, at)),
  });
  const kva = inverter.kva ?? 500;
  const temperatureFactor = derating ? extrapolate(derating, given.temperature) : 1;
  const panelKw = given.pmpp * given.irradiance * temperatureFactor;
  const uncappedKw = inverter.isCutOut(panelKw, kva)
    ? 0
    : panelKw * inverter.efficiencyAt(panelKw, kva);
  const capKw = (given.pmpp * given['%pmpp']) / 100;
  const availableKw = Math.min(uncappedKw, capKw);
  const power = { availableKw, uncappedKw, nameplateKw: given.pmpp, capKw };
  return inverter.der('pv', kva, power, { ratedKw: Math.min(capKw, kva) });
}

export function storageOf(reader: Reader, definition: Definition): Der {
  const inverter = new Inverter(reader, definition);
  const percents = { '%stored': 100, '%reserve': 20, '%discharge': 100, '%charge': 100 };
  const shares = { '%idlingkw': 1, '%kwrated': 100 };
  let [ratedKw, ratedKwh, state] = [25, 50, 'idling'];
  reader.apply(definition, {
    ...inverter.handlers(),
    ...into(percents, numberOf),
    ...into(shares, numberOf),
    kwrated: (text) => (ratedKw = positiveOf(text)),
    // As in OpenDSS, a new capacity comes full.
    kwhrated: (text) => ([ratedKwh, percents['%stored']] = [positiveOf(text), 100]),
    kwhstored: (text) => (percents['%stored'] = (100 * numberOf(text)) / ratedKwh),
    state: (text) => (state = choiceOf(text, ['charging', 'discharging', 'idling'])),
    kw: (text) => {
      const percent = (100 * numberOf(text)) / ratedKw;
      state = percent > 0 ? 'discharging' : percent < 0 ? 'charging' : 'idling';
      if (percent !== 0) percents[percent > 0 ? '%discharge' : '%charge'] = Math.abs(percent);
    },
    dispmode: only(/^(d|e)/i),
    '%idlingkvar': ONLY_ZERO,
    dischargetrigger: ONLY_ZERO,
    chargetrigger: ONLY_ZERO,
  });
  const kva = inverter.kva ?? ratedKw;
  const stored = percents['%stored'];
  let percent = 0;
  if (state === 'discharging' && stored > percents['%reserve']) percent = percents['%discharge'];
  if (state === 'charging' && stored < 100) percent = -percents['%charge'];
  const askedKw = (ratedKw * percent) / 100;
  const idlingKw = (ratedKw * shares['%idlingkw']) / 100;
  const idles = askedKw === 0 || inverter.isCutOut(askedKw, kva);
  const uncappedKw = idles ? -idlingKw / inverter.efficiencyAt(idlingKw, kva) : askedKw;
  const capKw = (ratedKw * shares['%kwrated']) / 100;
  const availableKw = clamp(uncappedKw, -capKw, capKw);
  const power = { availableKw, uncappedKw, nameplateKw: ratedKw, capKw };
  return inverter.der('storage', kva, power, { ratedKw, ratedKwh });
}
