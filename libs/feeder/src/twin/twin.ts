import { CapacitorSwitch } from '../controls/capacitor-switch.js';
import { Controls } from '../controls/controls.js';
import type { TapChanger } from '../controls/tap-changer.js';
import type { Shunt } from '../flow/circuit.js';
import type { PowerDraw, Stamp } from '../flow/elements.js';
import { PowerFlow } from '../flow/power-flow.js';
import type { Bus } from '../flow/topology.js';
import type { Power } from '../zone-load.js';
import { phasesOf, type PmuPlace, totalOf, type TwinSite } from './site.js';

/** A PMU's true phasors. */
export class Meter {
  /** 1 to 3 for a to c, rising. */
  readonly phases: number[];
  /** For each phase: the real and imaginary volts, then amperes. */
  readonly phasors: Float64Array;
  private readonly stamp: Stamp;
  private readonly conductors: number[];
  private readonly amps = new Float64Array(2);

  constructor(
    private readonly flow: PowerFlow,
    { line, bus }: PmuPlace,
  ) {
    const end = line.terminals.findIndex((terminal) => terminal.bus === bus.name);
    const { nodes } = line.terminals[end];
    this.stamp = flow.stampOf(line);
    this.phases = [1, 2, 3].filter((node) => nodes.includes(node));
    this.conductors = this.phases.map((node) => end * nodes.length + nodes.indexOf(node));
    this.phasors = new Float64Array(4 * this.phases.length);
  }

  read(): Float64Array {
    const { phasors, stamp, conductors, amps } = this;
    const { volts } = this.flow;
    for (let n = 0; n < conductors.length; n++) {
      stamp.current(conductors[n], volts, amps);
      phasors[4 * n] = volts[2 * stamp.nodes[conductors[n]]];
      phasors[4 * n + 1] = volts[2 * stamp.nodes[conductors[n]] + 1];
      phasors[4 * n + 2] = -amps[0];
      phasors[4 * n + 3] = -amps[1];
    }
    return phasors;
  }

  power(): Power {
    const x = this.read();
    const power = { pKw: 0, qKvar: 0 };
    for (let k = 0; k < x.length; k += 4) {
      power.pKw += (x[k] * x[k + 2] + x[k + 1] * x[k + 3]) / 1000;
      power.qKvar += (x[k + 1] * x[k + 2] - x[k] * x[k + 3]) / 1000;
    }
    return power;
  }
}

/** Shunts that act as one, each by its share of their ratings. */
export class Fleet {
  private readonly ratedKw: number;

  constructor(private readonly draws: PowerDraw[]) {
    this.ratedKw = totalOf(
      draws.map(({ shunt }) => shunt),
      'ratedKw',
    );
  }

  give(kw: number, kvar = 0): void {
    for (const draw of this.draws) {
      const share = draw.shunt.ratedKw! / this.ratedKw;
      draw.kw = -share * kw;
      draw.kvar = -share * kvar;
    }
  }
}

/** A site's power flow over time. It starts with the sun down and the zones' batteries idle. */
export class Twin {
  readonly flow: PowerFlow;
  readonly controls: Controls;
  readonly changers: TapChanger[];
  readonly pv: Fleet[];
  /** The feeder's own PV systems that are no zone's DER. */
  private readonly otherPv: PowerDraw[];

  constructor(
    readonly site: TwinSite,
    extras: readonly Shunt[] = [],
    taps: Record<string, number> = {},
  ) {
    const { model, zones } = site;
    const ders = zones.flatMap(({ pv, storage }) => [...pv, ...storage]);
    this.flow = new PowerFlow(model, [...new Set([...model.circuit.shunts, ...ders, ...extras])]);
    this.controls = new Controls(this.flow, taps);
    this.changers = this.controls.changers;
    this.resizeInverters();
    this.pv = zones.map(({ pv }) => this.fleetOf(pv));
    this.otherPv = this.flow.draws.filter(
      ({ shunt }) => shunt.kind === 'pv' && !ders.includes(shunt),
    );
    this.fleetOf(ders).give(0);
    this.shine(0);
  }

  drawOf(shunt: Shunt): PowerDraw {
    return this.flow.drawOf(shunt);
  }

  fleetOf(shunts: Shunt[]): Fleet {
    return new Fleet(shunts.map((shunt) => this.drawOf(shunt)));
  }

  /** Sets the PV systems that are no zone's DER to a share of their ratings. */
  shine(share: number): void {
    for (const draw of this.otherPv) {
      const { kw, kvar, ratedKw } = draw.shunt;
      draw.kw = -share * ratedKw!;
      draw.kvar = kw === 0 ? kvar : (kvar * draw.kw) / kw;
    }
  }

  /** Solves with the controls at rest, as at the start of a run. */
  settle(): void {
    this.controls.settle();
  }

  /** Solves after some time has passed, and tells of each tap and capacitor that switches. */
  advance(
    seconds: number,
    onTap: (changer: TapChanger) => void,
    onCapacitor?: (capacitor: CapacitorSwitch) => void,
  ): void {
    this.controls.advance(seconds, (control) =>
      control instanceof CapacitorSwitch ? onCapacitor?.(control) : onTap(control),
    );
  }

  /** Reads a bus's mean voltage: between its phases where it has no earth. */
  voltmeter(bus: Bus): () => number {
    const { model } = this.site;
    const nodes = phasesOf(bus).map((node) => 2 * bus.nodes.get(node)!);
    const delta = !bus.earthed && nodes.length > 1;
    const others = nodes.map((_, n) =>
      delta ? nodes[(n + 1) % nodes.length] : 2 * model.nodeCount,
    );
    const scale = model.baseVolts.get(bus.name)! * nodes.length * (delta ? Math.sqrt(3) : 1);
    const { volts } = this.flow;
    return () => {
      let sum = 0;
      for (let n = 0; n < nodes.length; n++) {
        const re = volts[nodes[n]] - volts[others[n]];
        const im = volts[nodes[n] + 1] - volts[others[n] + 1];
        sum += Math.sqrt(re * re + im * im);
      }
      return sum / scale;
    };
  }

  /** A site may give a DER other ratings than the feeder's file does. Its inverters follow. */
  private resizeInverters(): void {
    const sizes = new Map<Shunt, number>();
    for (const { der, pv, storage } of this.site.zones) {
      const [pvKw, storageKw] = [pv, storage].map((shunts) => totalOf(shunts, 'ratedKw'));
      for (const shunt of pv) sizes.set(shunt, der.pvKw / pvKw);
      for (const shunt of storage) sizes.set(shunt, der.batteryKw / storageKw);
    }
    for (const each of this.controls.inverters) each.size = sizes.get(each.control.shunt) || 1;
  }
}

/** What each zone's PMU reads with its DER idle. */
export function zoneFlows(site: TwinSite, taps: Record<string, number> = {}): Power[] {
  const twin = new Twin(site, [], taps);
  twin.settle();
  return site.zones.map(({ pmu }) => new Meter(twin.flow, pmu).power());
}
