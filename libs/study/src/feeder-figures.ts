import type { FeederSeries } from './feeder-simulation.js';
import { minuteRanges } from './ramps.js';

/** At a DER. A swing is the voltage's range within a minute, in percent of its base. */
export interface VoltageFigures {
  largestSwingPercent: number;
  swingP99Percent: number;
  lowestPu: number;
  highestPu: number;
}

export interface FeederFigures extends VoltageFigures {
  name: string;
  tapOperations: number;
  /** The tap operations of each. */
  regulators: Record<string, number>;
  /** Likewise, where the feeder has capacitor controls. */
  capacitorOperations?: number;
  capacitors?: Record<string, number>;
  zones: Record<string, VoltageFigures>;
}

/** The voltage at one DER, over any number of days. */
class VoltageTally {
  /** How many seconds had each swing, in thousandths of a percent. */
  private readonly swings = new Map<number, number>();
  private seconds = 0;
  private lowestPu = Infinity;
  private highestPu = -Infinity;

  add(voltagePu: Float64Array): void {
    for (const range of minuteRanges(voltagePu)) {
      const swing = Math.round(range * 1e5);
      this.swings.set(swing, (this.swings.get(swing) ?? 0) + 1);
    }
    this.seconds += voltagePu.length;
    this.lowestPu = voltagePu.reduce((a, b) => Math.min(a, b), this.lowestPu);
    this.highestPu = voltagePu.reduce((a, b) => Math.max(a, b), this.highestPu);
  }

  figures(): VoltageFigures {
    const swings = [...this.swings].sort(([a], [b]) => a - b);
    const percent = (share: number): number => {
      let below = Math.floor(share * (this.seconds - 1));
      return (swings.find(([, count]) => (below -= count) < 0)?.[0] ?? 0) / 1000;
    };
    return {
      largestSwingPercent: percent(1),
      swingP99Percent: percent(0.99),
      lowestPu: Number(this.lowestPu.toFixed(4)),
      highestPu: Number(this.highestPu.toFixed(4)),
    };
  }
}

type Counts = Record<string, number>;

function sumOf(counts: Counts): number {
  return Object.values(counts).reduce((sum, count) => sum + count, 0);
}

function added(day: Counts, before?: Counts): Counts {
  return Object.fromEntries(
    Object.entries(day).map(([name, count]) => [name, count + (before?.[name] ?? 0)]),
  );
}

/** Adds up a feeder's days. */
export class FeederTally {
  private readonly zones: VoltageTally[] = [];
  private regulators: Counts | undefined;
  private capacitors: Counts | undefined;

  add({ voltagePu, tapOperations, capacitorOperations }: FeederSeries): void {
    for (const [n, voltage] of voltagePu.entries())
      (this.zones[n] ??= new VoltageTally()).add(voltage);
    this.regulators = added(tapOperations, this.regulators);
    this.capacitors = capacitorOperations && added(capacitorOperations, this.capacitors);
  }

  /** The voltage figures beside `zones` are those of the worst zone. */
  figures(name: string, zoneIds: string[]): FeederFigures {
    const { regulators = {}, capacitors } = this;
    const zones = this.zones.map((zone) => zone.figures());
    const all = (key: keyof VoltageFigures): number[] => zones.map((zone) => zone[key]);
    return {
      name,
      largestSwingPercent: Math.max(...all('largestSwingPercent')),
      swingP99Percent: Math.max(...all('swingP99Percent')),
      lowestPu: Math.min(...all('lowestPu')),
      highestPu: Math.max(...all('highestPu')),
      tapOperations: sumOf(regulators),
      regulators,
      ...(capacitors && { capacitorOperations: sumOf(capacitors), capacitors }),
      zones: Object.fromEntries(zoneIds.map((id, n) => [id, zones[n]])),
    };
  }
}
