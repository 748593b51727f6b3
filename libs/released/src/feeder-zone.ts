import { keptRulesOf } from '@sunkeel/contracts';
import type { OutputTarget } from '@sunkeel/der-control';
import {
  FeederZone as Zone,
  type FeederZoneConfig,
} from '../../der-control/src/feeder/feeder-zone.js';
import type { Offer } from '../../der-control/src/feeder/work-shares.js';
import { exactReadings } from './smoother-parts.js';
import { reportOf, type ZoneView } from './smoothers.js';

/** Version 0.2's `forecast` field is missing, since a zone no longer has one single forecast. */
export class FeederZone {
  outputKw = 0;
  forecastKw = 0;
  carriedKw = 0;
  jumpKw = 0;
  storedKwh = 0;
  usableKwh = 0;
  driven = false;
  telemetry: ZoneView['telemetry'] = null;
  private readonly zone: Zone;

  constructor(
    readonly config: Omit<FeederZoneConfig, 'rules'>,
    aheadSeconds: number,
    waitSeconds: number,
  ) {
    const { der } = config;
    const rules = der
      ? keptRulesOf({ limitAt: 'feeder', zones: [{ der }] }, der)
      : { always: [], withoutTarget: [] };
    this.zone = new Zone({ ...config, rules }, aheadSeconds, waitSeconds, exactReadings(1));
  }

  read(view: ZoneView): void {
    this.zone.read(reportOf(view));
    const { outputKw, forecastKw, jumpKw, driven, battery } = this.zone;
    const { carriedKw = 0, storedKwh = 0, usableKwh = 0 } = battery ?? {};
    Object.assign(this, { outputKw, forecastKw, jumpKw, driven, carriedKw, storedKwh, usableKwh });
    this.telemetry = view.telemetry;
  }

  offer(discharging: boolean): Offer {
    return this.zone.battery?.offer(discharging) ?? { leastKw: 0, mostKw: 0, weight: 0 };
  }

  send(target: OutputTarget | null): OutputTarget | null {
    return this.zone.send(target);
  }
}
