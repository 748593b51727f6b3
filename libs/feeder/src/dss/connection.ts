import type { Shunt, Terminal } from '../flow/circuit.js';
import { type Handlers, type Reader, terminalOf } from './reader.js';
import type { Definition } from './definition.js';
import { countOf, DssError, isDelta, numberOf, positiveOf } from './syntax.js';

type Legs = Pick<Shunt, 'bus' | 'legs' | 'legVolts'>;

/** How a load, a generator, an inverter, a capacitor or a reactor is connected to its bus. */
export class Connection {
  bus: string | undefined;
  /** Only capacitors and reactors have one. In wye, it is the other end of each phase. */
  secondBus: string | undefined;
  phases = 3;
  delta = false;
  private kv = 12.47;
  private phasesAtKv = 3;

  readonly handlers: Handlers = {
    bus1: (text) => (this.bus = text),
    bus2: (text) => (this.secondBus = text),
    phases: (text) => (this.phases = countOf(text, 3)),
    kv: (text) => ([this.kv, this.phasesAtKv] = [positiveOf(text), this.phases]),
    conn: (text) => ([this.delta, this.phasesAtKv] = [isDelta(text), this.phases]),
  };

  constructor(
    private readonly reader: Reader,
    private readonly definition: Definition,
  ) {}

  /** A one-phase element's kV is across it. Any other's is from line to line. */
  get legVolts(): number {
    return (1000 * this.kv) / (this.delta || this.phases === 1 ? 1 : Math.sqrt(3));
  }

  /** Its phases, and then its neutral or the last corner of its delta. */
  get terminal(): Terminal {
    const { phases, delta } = this;
    return terminalOf(this.bus, phases, delta && phases === 3 ? 3 : phases + 1);
  }

  /** Whether its second bus is another bus, and not just earth. */
  get inSeries(): boolean {
    if (this.delta || this.secondBus === undefined) return false;
    const { bus, nodes } = terminalOf(this.secondBus, this.phases, this.phases);
    return bus !== this.terminal.bus && nodes.some((node) => node !== 0);
  }

  /** For an element with one terminal: a load, a generator or an inverter. */
  legs(): Legs {
    if (this.definition.kind !== 'load' && (this.phases === 1) !== (this.phasesAtKv === 1)) {
      const message = 'kV comes before phases, so OpenDSS may take its rated voltage √3 off.';
      this.reader.warn(this.definition, `${message} Here it is taken as meant.`);
    }
    const { nodes } = this.terminal;
    return this.legsTo((n) => nodes[this.delta ? (n + 1) % nodes.length : this.phases]);
  }

  /** For a capacitor or a reactor. In wye it ends on its second bus or on earth, not on a neutral. */
  bankLegs(): Legs {
    const { phases, secondBus } = this;
    const { nodes } = this.terminal;
    if (this.delta) return this.legsTo((n) => nodes[(n + 1) % nodes.length]);
    return this.legsTo((n) => (secondBus ? terminalOf(secondBus, phases, phases).nodes[n] : 0));
  }

  private legsTo(endOf: (phase: number) => number): Legs {
    const { bus, nodes } = this.terminal;
    const legs = nodes.slice(0, this.phases).map((node, n): [number, number] => [node, endOf(n)]);
    if (legs.some(([from, to]) => from === to)) {
      this.reader.warn(this.definition, 'it joins a node to itself, where it carries no current.');
    }
    return { bus, legs, legVolts: this.legVolts };
  }
}

export function powerFactorOf(text: string): number {
  const value = numberOf(text);
  if (value !== 0 && Math.abs(value) <= 1) return value;
  throw new DssError('must be from -1 to 1, and not 0');
}

/** Negative where kW and kvar have opposite signs, as OpenDSS reckons it. Null with no power. */
export function powerFactorFrom(kw: number, kvar: number): number | null {
  if (kw === 0) return null;
  return (kw / Math.hypot(kw, kvar)) * (kw * kvar < 0 ? -1 : 1);
}
