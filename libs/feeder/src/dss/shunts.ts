import { CONSTANT_IMPEDANCE, type Shunt, type VoltageLaw } from '../flow/circuit.js';
import { type Handlers, into, only, ONLY_ZERO, partOf, type Reader, terminalOf } from './reader.js';
import type { Definition } from './script.js';
import { countOf, DssError, flagOf, isDelta, numberOf, numbersOf, positiveOf } from './syntax.js';

/** The properties that everything on a bus has. */
export class Connection {
  private bus: string | undefined;
  private phases = 3;
  private kv = 12.47;
  private delta = false;

  readonly handlers: Handlers = {
    bus1: (text) => (this.bus = text),
    phases: (text) => (this.phases = countOf(text, 3)),
    kv: (text) => (this.kv = positiveOf(text)),
    conn: (text) => (this.delta = isDelta(text)),
  };

  /** A one-phase element's kV is across it. Any other's is from line to line. */
  resolved(): Pick<Shunt, 'bus' | 'legs' | 'legVolts'> {
    const { phases, delta } = this;
    const conductors = delta && phases === 3 ? 3 : phases + 1;
    const { bus, nodes } = terminalOf(this.bus, phases, conductors);
    const legs = nodes
      .slice(0, phases)
      .map((node, n): [number, number] => [node, nodes[delta ? (n + 1) % conductors : phases]]);
    if (legs.some(([from, to]) => from === to)) throw new DssError('it joins a node to itself');
    return { bus, legs, legVolts: (1000 * this.kv) / (delta || phases === 1 ? 1 : Math.sqrt(3)) };
  }
}

export function powerFactorOf(text: string): number {
  const value = numberOf(text);
  if (value !== 0 && Math.abs(value) <= 1) return value;
  throw new DssError('must be from -1 to 1, and not 0');
}

export function kvarAt(kw: number, powerFactor: number): number {
  return kw * Math.sign(powerFactor) * Math.sqrt(1 / powerFactor ** 2 - 1);
}

/** A load or a generator of fixed output. The last of kW, kvar, kVA and pf decides the rest. */
export function loadOf(reader: Reader, definition: Definition): Shunt {
  const generates = definition.kind === 'generator';
  const connection = new Connection();
  const given = { vminpu: 0.95, vmaxpu: 1.05, vlowpu: 0.5, cvrwatts: 1, cvrvars: 2 };
  if (generates) Object.assign(given, { vminpu: 0.9, vmaxpu: 1.1, vlowpu: 0 });
  let [kw, kvar, kva, pf, model, scales] = [generates ? 1000 : 10, 0, 0, 0.88, 1, !generates];
  let form = 'kw';
  function settle(): void {
    if (form === 'kva') kw = kva * Math.abs(pf);
    if (form !== 'kvar') kvar = kvarAt(kw, pf);
    else if (kw !== 0) pf = (Math.abs(kw) / Math.hypot(kw, kvar)) * (kw * kvar < 0 ? -1 : 1);
  }
  const handlers: Handlers = {
    ...connection.handlers,
    ...into(given),
    kw: (text) => ([kw, form] = [numberOf(text), 'kw']),
    kvar: (text) => ([kvar, form] = [numberOf(text), 'kvar']),
    pf: (text) => ([pf, form] = [powerFactorOf(text), form === 'kvar' ? 'kw' : form]),
    model: (text) => (model = countOf(text, generates ? 2 : 5)),
    status: (text) => (scales &&= /^v/i.test(text)),
    rneut: only(/^-/),
    xneut: ONLY_ZERO,
  };
  if (!generates) handlers.kva = (text) => ([kva, form] = [numberOf(text), 'kva']);
  for (const key of ['yearly', 'daily', 'duty']) {
    handlers[key] = (text) => {
      const shape = reader.script.definitions.get(`loadshape.${text.toLowerCase()}`);
      const actual = shape?.assignments.findLast(({ property }) => property.startsWith('u'));
      if (actual && flagOf(actual.text)) {
        throw new DssError('a shape with useactual sets the power, and is not supported');
      }
    };
  }
  reader.apply(definition, handlers, settle);
  const names = definition.assignments.map(({ property }) => property);
  if (form === 'kw' && names.includes('kvar') && !names.includes('pf')) {
    reader.script.warnings.push(
      `${partOf(definition).origin}: kW comes after kvar, so as in OpenDSS its power factor ` +
        `of ${pf.toFixed(2)} holds and the kvar does not.`,
    );
  }

  const [pExponent, qExponent, edgeExponent] = [
    [0, 0, 0],
    [2, 2, 2],
    [0, 2, 0],
    [given.cvrwatts, given.cvrvars, 0],
    [1, 1, 1],
  ][model - 1];
  const band = { lowPu: given.vlowpu, minPu: given.vminpu, maxPu: given.vmaxpu };
  const law: VoltageLaw = { pExponent, qExponent, edgeExponent, ...band };
  const factor = generates ? -1 : scales ? reader.loadFactor : 1;
  return {
    kind: generates ? 'generator' : 'load',
    ...partOf(definition),
    ...connection.resolved(),
    kw: kw * factor,
    kvar: kvar * factor,
    law: model === 2 ? CONSTANT_IMPEDANCE : law,
  };
}

export function capacitorOf(reader: Reader, definition: Definition): Shunt {
  const connection = new Connection();
  let steps = [1200];
  let states: number[] = [];
  reader.apply(definition, {
    ...connection.handlers,
    bus2: only(/^[^.]+(\.0)+$/),
    kvar: (text) => (steps = numbersOf(text)),
    numsteps: (text) => {
      const count = countOf(text, 100);
      if (steps.length === 1) steps = Array.from({ length: count }, () => steps[0] / count);
    },
    states: (text) => (states = numbersOf(text)),
    r: ONLY_ZERO,
    xl: ONLY_ZERO,
    harm: ONLY_ZERO,
  });
  return {
    kind: 'capacitor',
    ...partOf(definition),
    ...connection.resolved(),
    kw: 0,
    kvar: -steps.reduce((sum, kvar, n) => sum + (states[n] === 0 ? 0 : kvar), 0),
    law: CONSTANT_IMPEDANCE,
  };
}
