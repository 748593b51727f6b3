import type { ReactNode } from 'react';
import type { WindowView } from '@sunkeel/contracts';
import { Loaded, Stat } from '../../parts/basics.js';
import { formatCount, formatNumber } from '../../parts/format.js';
import { isMinuteRule } from '../../parts/rules.js';
import { ZonePlots } from '../../plots/zone-plots.js';
import type { Feeder } from '../../server/site.js';
import { type Period, zoomTo } from '../../time/period.js';
import { Compliance } from './compliance.js';
import { BatteryPower } from './der-readings.js';
import { useHistories } from './zone-history.js';

interface SumCardProps {
  feeder: Feeder;
  period: Period;
  states: WindowView[];
}

/** For a feeder whose rules are on the sum of its zones. */
export function SumCard({ feeder, period, states }: SumCardProps): ReactNode {
  const { data, failureReason } = useHistories(feeder.id, [null], period);
  const powersKw = states.flatMap(({ gateway }) => gateway.telemetry?.batteryKw ?? []);
  const metered = feeder.zones.length - powersKw.length;
  return (
    <section className="card zone" aria-label="Sum of the zones">
      <div>
        <header>
          <h2>Sum of the zones</h2>
        </header>
        <dl>
          {feeder.rules.some(isMinuteRule) && (
            <Stat label="Limit" note="a minute">
              {formatNumber(feeder.rules.find(isMinuteRule)!.upKw, 0, 'kW')}
            </Stat>
          )}
          <BatteryPower
            label="Batteries"
            batteryKw={powersKw.length > 0 ? powersKw.reduce((a, b) => a + b) : null}
          />
          <Compliance
            feeder={feeder.id}
            zone={null}
            rules={feeder.rules}
            battery={feeder.zones.some(({ der }) => der?.batteryKw)}
          />
        </dl>
        {metered > 0 && states.length > 0 && (
          <p className="remark">
            With {formatCount(metered, 'zone')} seen only by PMU, the sum includes load.
          </p>
        )}
      </div>
      <div className="zone-plots">
        <Loaded query={{ data: data?.[0], failureReason }}>
          {(history) => (
            <ZonePlots
              {...history}
              name="the sum of the zones"
              battery={false}
              height={150}
              onZoom={zoomTo}
            />
          )}
        </Loaded>
      </div>
    </section>
  );
}
