import { kvarAt } from '../controls/inverter-output.js';
import type { Shunt } from '../flow/circuit.js';
import {
  CONSTANT_IMPEDANCE,
  constantPower,
  type VoltageLaw,
  type ZipShares,
} from '../flow/voltage-law.js';
import { Connection, powerFactorFrom, powerFactorOf } from './connection.js';
import { type Peak, shapeHandlers } from './load-shapes.js';
import { type Handlers, into, partOf, type Reader } from './reader.js';
import type { Definition } from './definition.js';
import { choiceOf, countOf, DssError, numberOf, numbersOf, positiveOf } from './syntax.js';

/** OpenDSS's load models whose kvar is fixed, and so does not follow `loadmult`. */
const FIXED_KVAR_MODELS = [6, 7];

/** A load's kW and kvar. The last of kW, kvar, kVA and an allocation decides how; `pf` never does. */
class LoadPower {
  kw = 10;
  pf = 0.88;
  kvar = kvarAt(this.kw, this.pf);
  /** Whether a kvar was given and then lost, because kW came after it in the same statement. */
  kvarLost = false;
  private kva = this.kw / this.pf;
  private form: 'kw' | 'kvar' | 'kva' | 'allocated' = 'kw';
  private pfGiven = false;
  /** The properties of the present statement. */
  private readonly fresh = new Set<string>();
  private readonly byTransformer = { xfkva: 0, allocationfactor: 0.5 };
  private readonly byEnergy = { kwh: 0, kwhdays: 30, cfactor: 4 };

  handlers(): Handlers {
    const { byTransformer, byEnergy } = this;
    const handlers: Handlers = {
      kw: (text) => ([this.kw, this.form] = [numberOf(text), 'kw']),
      kva: (text) => ([this.kva, this.form] = [numberOf(text), 'kva']),
      kvar: (text) => {
        [this.kvar, this.form, this.pfGiven] = [numberOf(text), 'kvar', false];
        this.fresh.add('kvar');
      },
      pf: (text) => {
        [this.pf, this.pfGiven] = [powerFactorOf(text), true];
        this.fresh.add('pf');
      },
    };
    for (const key of ['xfkva', 'allocationfactor'] as const) {
      handlers[key] = (text) => {
        byTransformer[key] = numberOf(text);
        const { xfkva, allocationfactor } = byTransformer;
        this.allocate(xfkva > 0 ? xfkva * allocationfactor * Math.abs(this.pf) : null);
      };
    }
    for (const key of ['kwh', 'kwhdays', 'cfactor'] as const) {
      handlers[key] = (text) => {
        byEnergy[key] = key === 'kwhdays' ? positiveOf(text) : numberOf(text);
        this.allocate((byEnergy.kwh / (24 * byEnergy.kwhdays)) * byEnergy.cfactor);
      };
    }
    return handlers;
  }

  setPeak({ kw, kvar }: Peak): void {
    [this.kw, this.kvar, this.form] = [kw, kvar, this.pfGiven ? 'kw' : 'kvar'];
  }

  recalculate(): void {
    const { form, fresh } = this;
    if (form === 'kva') this.kw = this.kva * Math.abs(this.pf);
    if (form === 'kvar') this.pf = powerFactorFrom(this.kw, this.kvar) ?? this.pf;
    else if (form !== 'allocated' || fresh.has('pf')) this.kvar = kvarAt(this.kw, this.pf);
    this.kvarLost = form === 'kw' && !this.pfGiven && (this.kvarLost || fresh.has('kvar'));
    fresh.clear();
  }

  /** Null leaves the power as it is: an allocation factor means nothing without `xfkva`. */
  private allocate(kw: number | null): void {
    this.form = 'allocated';
    if (kw !== null) [this.kw, this.kvar] = [kw, kvarAt(kw, this.pf)];
  }
}

export function loadOf(reader: Reader, definition: Definition): Shunt {
  const connection = new Connection(reader, definition);
  const power = new LoadPower();
  const given = { vminpu: 0.95, vmaxpu: 1.05, vlowpu: 0.5, cvrwatts: 1, cvrvars: 2 };
  const neutral = { rneut: -1, xneut: 0 };
  let [model, status, zipv] = [1, 'variable', [] as number[]];
  reader.apply(
    definition,
    {
      ...connection.handlers,
      ...power.handlers(),
      ...shapeHandlers(reader, (peak) => power.setPeak(peak)),
      ...into(given, numberOf),
      ...into(neutral, numberOf),
      model: (text) => (model = countOf(text, 8)),
      status: (text) => (status = choiceOf(text, ['variable', 'fixed', 'exempt'])),
      zipv: (text) => (zipv = numbersOf(text)),
    },
    () => power.recalculate(),
  );
  if (neutral.rneut >= 0 && !connection.delta && connection.terminal.nodes.at(-1) !== 0) {
    throw new DssError('rneut on a neutral node is not supported; earth the node with a reactor');
  }
  if (power.kvarLost) {
    reader.warn(
      definition,
      `kW comes after kvar, so as in OpenDSS its power factor of ${power.pf.toFixed(2)} holds ` +
        'and the kvar does not.',
    );
  }
  const factor = status === 'variable' ? reader.loadFactor : 1;
  const band = { ...constantPower(given.vminpu, given.vmaxpu), lowPu: given.vlowpu };
  return {
    kind: 'load',
    ...partOf(definition),
    ...connection.legs(),
    kw: power.kw * factor,
    kvar: power.kvar * (FIXED_KVAR_MODELS.includes(model) ? 1 : factor),
    law: model === 8 ? zipLaw(band, zipv) : lawOf(band, model, given.cvrwatts, given.cvrvars),
  };
}

function lawOf(band: VoltageLaw, model: number, cvrWatts: number, cvrVars: number): VoltageLaw {
  const byModel: Record<number, Partial<VoltageLaw>> = {
    2: CONSTANT_IMPEDANCE,
    3: { qExponent: 2 },
    4: { pExponent: cvrWatts, qExponent: cvrVars },
    5: { pExponent: 1, qExponent: 1, edgeExponent: 1 },
    6: { fixedReactance: true },
    7: { qExponent: 2, fixedReactance: true },
  };
  return { ...band, ...byModel[model] };
}

function zipLaw(band: VoltageLaw, zipv: number[]): VoltageLaw {
  if (zipv.length < 6 || zipv.length > 7) {
    throw new DssError('model=8 needs zipv: three shares of kW, three of kvar, and a cut-off');
  }
  const [p, q] = [0, 3].map((n) => zipv.slice(n, n + 3) as ZipShares);
  const [pExponent, qExponent] = [p, q].map(([impedance, current]) => 2 * impedance + current);
  return { ...band, pExponent, qExponent, zip: { p, q, cutoffPu: zipv[6] ?? 0 } };
}
