import { isBeyond } from '../flow/topology.js';
import type { TwinSite } from '../twin/site.js';
import { type Disturbance, endOf, type TwinScenario } from './schema.js';

/** A regulator's own move, which PMUs see as a step. */
export interface TapOperation {
  kind: 'tap';
  regulator: string;
  /** The bus that it regulates. */
  bus: string;
  step: number;
}

/** A capacitor control's own move. */
export interface CapacitorOperation {
  kind: 'capacitor-control';
  capacitor: string;
  bus: string;
  closedSteps: number;
}

/** A disturbance's keys, with when and where it happens. */
export type Truth = (Disturbance | TapOperation | CapacitorOperation) & {
  startSeconds: number;
  /** Null for a change that outlasts the scenario. */
  endSeconds: number | null;
  /** The zone that holds its bus; null for one outside the zones, or without a bus. */
  zone: string | null;
};

export function zoneAt({ model, zones }: TwinSite, bus: string | undefined): string | null {
  const found = model.buses.get(bus ?? '') ?? null;
  return zones.find(({ pmu }) => isBeyond(found, pmu.bus))?.id ?? null;
}

export function scheduledTruth(site: TwinSite, scenario: TwinScenario): Truth[] {
  return scenario.disturbances.map((each) => ({
    ...each,
    startSeconds: each.atSeconds,
    endSeconds: endOf(each) <= scenario.seconds ? endOf(each) : null,
    zone: zoneAt(site, 'bus' in each ? each.bus : undefined),
  }));
}
