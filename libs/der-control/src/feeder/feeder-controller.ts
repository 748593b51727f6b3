import {
  type BatteryResponse,
  feederLimitKw,
  hasBattery,
  type RuledFeeder,
  type TelemetryMessage,
} from '@sunkeel/contracts';
import type { OutputTarget } from '../smoother.js';
import { FeederSmoother } from './feeder-smoother.js';
import type { ZoneView } from './feeder-zone.js';

export type GatewayReport = Pick<
  TelemetryMessage,
  'state' | 'pvKw' | 'batteryKw' | 'soc' | 'target'
>;

/** What the dispatcher has heard of a zone this second. */
export interface ZoneReport {
  telemetry: GatewayReport | null;
  /** Into the zone, by its PMU or meter, over the second before the telemetry's. */
  zoneKw: number | null;
}

/** The dispatcher's cycle, which the service, studies and shadow all run. */
export class FeederController {
  private readonly smoother: FeederSmoother;

  constructor(
    private readonly feeder: RuledFeeder,
    networkSeconds: number,
    assumed?: BatteryResponse,
  ) {
    this.smoother = new FeederSmoother(
      feeder.zones,
      feederLimitKw(feeder),
      networkSeconds,
      assumed,
    );
  }

  step(reports: readonly ZoneReport[]): (OutputTarget | null)[] {
    return this.smoother.step(reports.map((report, n) => this.viewOf(report, n)));
  }

  private viewOf({ telemetry: said, zoneKw }: ZoneReport, n: number): ZoneView {
    if (!said) return { telemetry: null, zoneKw };
    // A stopped battery is at 0 kW by the time that a target acts, whatever it measures now.
    const idle = said.state === 'stopped' || !hasBattery(this.feeder.zones[n]);
    const batteryKw = idle ? 0 : said.batteryKw;
    if (said.pvKw === null || batteryKw === null) return { telemetry: null, zoneKw };
    const soc = said.target ? said.soc : null;
    const following = said.target === 'following';
    return { telemetry: { pvKw: said.pvKw, batteryKw, soc, following }, zoneKw };
  }
}
