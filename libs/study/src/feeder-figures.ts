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

function voltageFigures(voltagePu: Float64Array): VoltageFigures {
  const swings = minuteRanges(voltagePu).sort();
  const percent = (share: number): number =>
    Number((100 * swings[Math.floor(share * (swings.length - 1))]).toFixed(3));
  return {
    largestSwingPercent: percent(1),
    swingP99Percent: percent(0.99),
    lowestPu: Number(voltagePu.reduce((a, b) => Math.min(a, b)).toFixed(4)),
    highestPu: Number(voltagePu.reduce((a, b) => Math.max(a, b)).toFixed(4)),
  };
}

function sumOf(counts: Record<string, number>): number {
  return Object.values(counts).reduce((sum, count) => sum + count, 0);
}

/** The voltage figures beside `zones` are those of the worst zone. */
export function feederFigures(
  name: string,
  zoneIds: string[],
  series: FeederSeries,
): FeederFigures {
  const zones = series.voltagePu.map(voltageFigures);
  const capacitors = series.capacitorOperations;
  const all = (key: keyof VoltageFigures): number[] => zones.map((zone) => zone[key]);
  return {
    name,
    largestSwingPercent: Math.max(...all('largestSwingPercent')),
    swingP99Percent: Math.max(...all('swingP99Percent')),
    lowestPu: Math.min(...all('lowestPu')),
    highestPu: Math.max(...all('highestPu')),
    tapOperations: sumOf(series.tapOperations),
    regulators: series.tapOperations,
    ...(capacitors && { capacitorOperations: sumOf(capacitors), capacitors }),
    zones: Object.fromEntries(zoneIds.map((id, n) => [id, zones[n]])),
  };
}
