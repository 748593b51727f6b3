import type { ReactNode } from 'react';
import type { EventView, TraceView, ViolationView } from '@sunkeel/contracts';
import { Empty } from '../parts/basics.js';
import { Segments } from '../parts/fields.js';
import { updateAddress, eventAddress, useAddress } from '../state/address.js';
import type { Bounds } from '../time/period.js';
import { violationAddress } from '../views/violations/violation-words.js';
import type { Line, Shade } from './plot-options.js';
import { Plot } from './plot.js';
import { timesOf, valuesOf } from './points.js';

const RAMP_HEIGHT = 56;

export function shadeOf({ id, start, end, cause }: EventView, nowMs: number): Shade {
  return {
    fromMs: Date.parse(start),
    toMs: end === null ? nowMs : Date.parse(end),
    colour: cause === 'der' ? 'shade' : 'shade-other',
    address: eventAddress(id),
  };
}

export function violationShade(violation: ViolationView, nowMs: number): Shade {
  const { start, end } = violation;
  return {
    fromMs: Date.parse(start),
    toMs: end === null ? nowMs : Date.parse(end),
    colour: 'shade-bad',
    address: violationAddress(violation),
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
  /** What is plotted, such as "zone z1". */
  name: string;
  trace: TraceView;
  bounds: Bounds;
  shades: Shade[];
  shadeLabel?: string;
  /** With it, the ramp is plotted against this limit. */
  limitKw?: number;
  violations: Shade[];
  /** Whether to plot a window and a charge. */
  battery: boolean;
  height: number;
  onZoom?(bounds: Bounds): void;
}

/** A zone's power with and without its battery, above its ramp, and its window and charge. */
export function ZonePlots({
  name,
  limitKw,
  violations,
  battery,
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
      label: 'With battery',
      colour: 'accent',
      values: valuesOf(solar ? series.outputKw : series.pKw),
      unit: 'kW',
      width: 2,
      filled: solar,
    },
  ];
  const state: Line[] = [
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
  const ramp: Line = {
    label: 'Change in a minute',
    colour: 'accent',
    values: valuesOf(series.rampKw),
    unit: 'kW',
    digits: 1,
  };
  const [showsRamp, showsState] = [
    limitKw !== undefined && (hasTelemetry || !battery),
    battery && hasTelemetry,
  ];
  // Without a battery the two lines are one.
  const alone =
    !hasTelemetry ||
    (!battery && ![...series.batteryKw.min, ...series.batteryKw.max].some(Boolean));
  return (
    <div>
      <Plot
        {...shared}
        title={`${solar ? 'Solar output' : 'Power'} of ${name}`}
        times={times}
        lines={
          alone ? [{ ...power[1], label: solar ? 'Output' : 'Zone power, by the PMU' }] : power
        }
        shadeLabel={shadeLabel}
        height={showsRamp ? height : height + RAMP_HEIGHT}
        timeAxis={!showsRamp && !showsState}
        leastMax={solar ? 10 : undefined}
      />
      {showsRamp && (
        <Plot
          {...shared}
          title={`Ramp of ${name} against its limit`}
          times={times}
          lines={[ramp]}
          limit={limitKw}
          shades={violations}
          shadeLabel={violations.length > 0 ? 'Violations' : undefined}
          shadeColour="shade-bad"
          height={showsState ? RAMP_HEIGHT : RAMP_HEIGHT + 30}
          timeAxis={!showsState}
        />
      )}
      {showsState && (
        <Plot
          {...shared}
          title={`Window and charge of ${name}`}
          times={times}
          lines={state}
          height={62}
          leastMax={30}
        />
      )}
    </div>
  );
}
