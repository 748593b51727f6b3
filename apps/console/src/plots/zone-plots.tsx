import type { ReactNode } from 'react';
import type { Envelope, EventView, TraceView, ViolationView } from '@sunkeel/contracts';
import { Empty } from '../parts/basics.js';
import { Segments } from '../parts/fields.js';
import { isMinuteRule } from '../parts/rules.js';
import { updateAddress, eventAddress, useAddress } from '../state/address.js';
import type { Bounds } from '../time/period.js';
import { violationAddress } from '../views/violations/violation-words.js';
import type { Line, Shade } from './plot-options.js';
import { Plot } from './plot.js';
import { timesOf, valuesOf } from './points.js';
import { RulePlot, type RuleShade } from './rule-plot.js';

const RULE_HEIGHT = 56;
/** Listed rules make a card taller, and their plots take up that room. */
const LISTED_RULE_ROOM = 50;
const TIME_AXIS_HEIGHT = 30;

function isKnown({ min }: Envelope): boolean {
  return min.some((value) => value !== null);
}

export function shadeOf({ id, start, end, cause }: EventView, nowMs: number): Shade {
  return {
    fromMs: Date.parse(start),
    toMs: end === null ? nowMs : Date.parse(end),
    colour: cause === 'der' ? 'shade' : 'shade-other',
    address: eventAddress(id),
  };
}

export function violationShade(violation: ViolationView, nowMs: number): RuleShade {
  const { start, end, rule } = violation;
  return {
    rule,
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

/** Each is left out of a period in which it is never known. */
function curtailmentLines({ pvLimitKw, curtailedKw }: TraceView['series']): Line[] {
  const line = (label: string, colour: string, envelope: Envelope): Line[] =>
    isKnown(envelope) ? [{ label, colour, values: valuesOf(envelope), unit: 'kW', width: 1 }] : [];
  return [
    ...line('Solar limit', 'muted', pvLimitKw),
    ...line('Curtailed (estimated)', 'curtailed', curtailedKw),
  ];
}

interface ZonePlotsProps {
  /** What is plotted, such as "zone z1". */
  name: string;
  trace: TraceView;
  bounds: Bounds;
  shades: Shade[];
  shadeLabel?: string;
  violations: RuleShade[];
  /** Whether to plot a window and a charge. */
  battery: boolean;
  height: number;
  onZoom?(bounds: Bounds): void;
}

/** A zone's power with and without its battery, above each of its rules, and its window and charge. */
export function ZonePlots({
  name,
  violations,
  battery,
  trace,
  height,
  shadeLabel,
  ...shared
}: ZonePlotsProps): ReactNode {
  const { series } = trace;
  const [hasPower, hasTelemetry] = [series.pKw, series.outputKw].map(isKnown);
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
  const [rules, showsState] = [
    hasTelemetry || !battery ? trace.rules : [],
    battery && hasTelemetry,
  ];
  const room = rules.every(isMinuteRule) ? 0 : LISTED_RULE_ROOM;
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
        lines={[
          ...(alone
            ? [{ ...power[1], label: solar ? 'Output' : 'Zone power, by the PMU' }]
            : power),
          ...(solar ? curtailmentLines(series) : []),
        ]}
        shadeLabel={shadeLabel}
        height={rules.length > 0 ? height + room : height + RULE_HEIGHT}
        timeAxis={rules.length === 0 && !showsState}
        leastMax={solar ? 10 : undefined}
      />
      {rules.map((rule) => {
        const last = !showsState && rule === rules.at(-1);
        return (
          <RulePlot
            key={rule.id}
            {...{ name, rule, trace, times, violations }}
            bounds={shared.bounds}
            onZoom={shared.onZoom}
            height={RULE_HEIGHT + room + (last ? TIME_AXIS_HEIGHT : 0)}
            timeAxis={last}
          />
        );
      })}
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
