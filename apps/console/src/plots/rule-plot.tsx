import type { ReactNode } from 'react';
import type { TraceView } from '@sunkeel/contracts';
import { isMinuteRule } from '../parts/rules.js';
import type { Bounds } from '../time/period.js';
import type { Shade } from './plot-options.js';
import { Plot } from './plot.js';
import { valuesOf } from './points.js';

export type RuleShade = Shade & { rule: string };

interface RulePlotProps {
  /** What is plotted, such as "zone z1". */
  name: string;
  rule: TraceView['rules'][number];
  trace: TraceView;
  times: number[];
  bounds: Bounds;
  /** Of every rule. */
  violations: RuleShade[];
  height: number;
  timeAxis: boolean;
  onZoom?(bounds: Bounds): void;
}

/** What one rule measures against what it allows: a move up and down, or the export. */
export function RulePlot({ name, rule, trace, violations, ...plot }: RulePlotProps): ReactNode {
  const { id, judges, upKw, downKw } = rule;
  const what = judges === 'export' ? 'Export' : 'Move';
  const [title, label] = isMinuteRule(rule)
    ? [`Ramp of ${name} against its limit`, 'Change in a minute']
    : [`${what} of ${name} against the rule ${id}`, `${what}, by the rule “${id}”`];
  const values = valuesOf(judges === 'export' ? trace.series.exportKw : rule.amountKw);
  const shades = violations.filter((violation) => violation.rule === id);
  return (
    <Plot
      {...plot}
      title={title}
      lines={[{ label, colour: 'accent', values, unit: 'kW', digits: 1 }]}
      limits={[downKw && -downKw, upKw].filter((kw) => kw !== null)}
      shades={shades}
      shadeLabel={shades.length > 0 ? 'Violations' : undefined}
      shadeColour="shade-bad"
    />
  );
}
