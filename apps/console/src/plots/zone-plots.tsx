import type { ReactNode } from 'react';
import type { EventView, TraceView } from '@sunkeel/contracts';
import { Empty } from '../parts/basics.js';
import { Segments } from '../parts/fields.js';
import { updateAddress, eventAddress, useAddress } from '../state/address.js';
import type { Bounds } from '../time/period.js';
import type { Line, Shade } from './plot-options.js';
import { Plot } from './plot.js';
import { timesOf, valuesOf } from './points.js';

export function shadeOf({ id, start, end, cause }: EventView, nowMs: number): Shade {
  return {
    fromMs: Date.parse(start),
    toMs: end === null ? nowMs : Date.parse(end),
    colour: cause === 'der' ? 'shade' : 'shade-other',
    address: eventAddress(id),
  };
}

export function PowerChoice(): ReactNode {
  return (
    <Segments
      label="Power"
      options={{ solar: 'Solar output', zone: 'Zone power' }}
      value={useAddress().query.power === 'zone' ? 'zone' : 'solar'}
      onChange={(power) => updateAddress({ power: power === 'zone' ? power : null })}
    />
  );
}

interface ZonePlotsProps {
  zone: string;
  trace: TraceView;
  bounds: Bounds;
  shades: Shade[];
  shadeLabel: string;
  height: number;
  onZoom?(bounds: Bounds): void;
}

/** A zone's power with and without its battery, above its window and charge. */
export function ZonePlots({
  zone,
  trace,
  height,
  shadeLabel,
  ...shared
}: ZonePlotsProps): ReactNode {
  const { series } = trace;
  const [hasPower, hasTelemetry] = [series.pKw, series.outputKw].map(({ min }) =>
    min.some((value) => value !== null),
  );
  const solar = useAddress().query.power !== 'zone' && hasTelemetry;
  if (!hasPower && !solar) return <Empty>No samples in this period.</Empty>;

  const times = timesOf(trace);
  const power: Line[] = [
    {
      label: 'Without battery',
      colour: 'sun',
      values: valuesOf(solar ? series.pvKw : series.pWithoutBatteryKw),
      unit: 'kW',
      width: 1.25,
    },
    {
      label: hasTelemetry ? 'With battery' : 'Zone power (no telemetry)',
      colour: 'accent',
      values: valuesOf(solar ? series.outputKw : series.pKw),
      unit: 'kW',
      width: 2,
      filled: solar,
    },
  ];
  const battery: Line[] = [
    {
      label: 'Window',
      colour: 'window',
      values: valuesOf(series.windowSeconds),
      unit: 's',
      stepped: true,
      filled: true,
    },
    {
      label: 'Charge',
      colour: 'charge',
      values: valuesOf(series.soc, 100),
      unit: '%',
      percentage: true,
    },
  ];
  return (
    <div>
      <Plot
        {...shared}
        title={`${solar ? 'Solar output' : 'Power'} of zone ${zone}`}
        times={times}
        lines={hasTelemetry ? power : power.slice(1)}
        shadeLabel={shadeLabel}
        height={hasTelemetry ? height : height + 80}
        timeAxis={!hasTelemetry}
        leastMax={solar ? 10 : undefined}
      />
      {hasTelemetry && (
        <Plot
          {...shared}
          title={`Window and charge of zone ${zone}`}
          times={times}
          lines={battery}
          height={66}
          leastMax={30}
        />
      )}
    </div>
  );
}
