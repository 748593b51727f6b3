import type { FeederFigures, VoltageFigures } from '../feeder-figures.js';
import type { Figures } from '../figures.js';
import type { Summary } from '../summary.js';
import { formatNumber } from './format-number.js';
import { curtailmentRows, type FigureRow, ruleRows } from './rule-rows.js';

export { type FigureRow, formatNumber };

/** One policy of a comparison. */
export interface Outcome extends Summary {
  /** Null when no size meets the limit. */
  smallestBatteryKwh: number | null;
  /** What is curtailed with that battery on the hardest day. Given where PV may be limited. */
  curtailedPercentAtSmallest?: number;
}

export interface FigureTable {
  columns: string[];
  rows: FigureRow[];
}

type Row = [label: string, note: string, cell: (figures: Figures) => string];

const RAMP_LIMIT_ROWS: Row[] = [
  [
    'Seconds over the ramp limit',
    'Against the output a minute earlier',
    (f) => formatNumber(f.violationSeconds),
  ],
  ['Largest move in a minute, kW', '', (f) => formatNumber(f.largestRampKw, 1)],
];
const ANY_RULE_ROW: Row = ['Seconds over any rule', '', (f) => formatNumber(f.violationSeconds)];
const WORK_ROWS: Row[] = [
  ['Largest move in a second, kW', '', (f) => formatNumber(f.largestStepKw, 1)],
  [
    'Output travel, MW',
    'All one-second moves added up; less is smoother',
    (f) => formatNumber(f.travelKw / 1000, 1),
  ],
  [
    'Battery throughput, kWh',
    'Charge plus discharge, which is what wears the battery',
    (f) => formatNumber(f.throughputKwh, 1),
  ],
];
const OTHER_ROWS: Row[] = [
  ['Battery losses, kWh', '', (f) => formatNumber(f.lossKwh, 1)],
  ['Energy span, kWh', 'Highest less lowest charge', (f) => formatNumber(f.energySpanKwh, 1)],
  ['Peak battery power, kW', '', (f) => formatNumber(f.peakBatteryKw)],
  [
    'Ramps found',
    'PV moves of more than 1.5 times the limit',
    (f) => `${formatNumber(f.rampsFound)} of ${formatNumber(f.ramps)}`,
  ],
  [
    'False events',
    'PV moved by less than half the limit',
    (f) => `${formatNumber(f.falseEvents)} of ${formatNumber(f.events)}`,
  ],
  ['Delay, 90th percentile, s', '', (f) => formatNumber(f.delayP90Seconds)],
  ['Window changes an hour', '', (f) => formatNumber(f.windowChangesPerHour, 1)],
  ['Longest window, s', '', (f) => formatNumber(f.longestWindowSeconds)],
];

function rowsOf(columns: Figures[]): FigureRow[] {
  const filled = (rows: Row[]): FigureRow[] =>
    rows.map(([label, note, cell]) => ({ label, note, cells: columns.map(cell) }));
  const hasRules = columns.some(({ rules }) => rules);
  return [
    ...filled(hasRules ? [ANY_RULE_ROW] : RAMP_LIMIT_ROWS),
    ...ruleRows(columns),
    ...filled(WORK_ROWS),
    ...curtailmentRows(columns),
    ...filled(OTHER_ROWS),
  ];
}

/** Nothing for a study with no power flow. Tap and capacitor operations belong to no zone. */
function feederRows(columns: ((VoltageFigures & Partial<FeederFigures>) | null)[]): FigureRow[] {
  const known = columns.filter((column) => column !== null);
  if (known.length < columns.length) return [];
  const capacitors = {
    label: 'Capacitor operations',
    note: 'Steps closed or opened by their controls',
    cells: known.map((f) => formatNumber(f.capacitorOperations ?? null)),
  };
  return [
    {
      label: 'Largest voltage swing, %',
      note: 'The range within a minute, at the DER',
      cells: known.map((f) => formatNumber(f.largestSwingPercent, 2)),
    },
    {
      label: 'Voltage swing, 99th percentile, %',
      note: '',
      cells: known.map((f) => formatNumber(f.swingP99Percent, 2)),
    },
    {
      label: 'Voltage at the DER, pu',
      note: '',
      cells: known.map((f) => `${f.lowestPu.toFixed(3)}-${f.highestPu.toFixed(3)}`),
    },
    {
      label: 'Tap operations',
      note: "Steps taken by all the feeder's regulators",
      cells: known.map((f) => formatNumber(f.tapOperations ?? null)),
    },
    ...(known.some((f) => f.capacitors) ? [capacitors] : []),
  ];
}

/** One study, zone by zone. */
export function zoneTable({ zones, total, feeder }: Summary): FigureTable {
  return {
    columns: [...Object.keys(zones), 'all zones'],
    rows: [
      ...rowsOf([...Object.values(zones), total]),
      ...feederRows([...Object.values(feeder?.zones ?? {}), feeder]),
    ],
  };
}

/** The policies side by side, and then adaptive with `separate` limits, if that was run too. */
export function policyTable(policies: readonly Outcome[], separate?: Outcome): FigureTable {
  const outcomes = separate ? [...policies, separate] : policies;
  const [violations, ...rest] = rowsOf(outcomes.map((outcome) => outcome.total));
  const sizes: FigureRow = {
    label: 'Smallest battery, kWh a zone',
    note: `The least that keeps the ${policies[0].total.rules ? 'rules' : 'limit'} as well as a very large one`,
    cells: outcomes.map(({ smallestBatteryKwh: kwh }) =>
      kwh === null ? 'none will do' : kwh.toLocaleString('en-US'),
    ),
  };
  const costs = outcomes.map((outcome) => outcome.curtailedPercentAtSmallest ?? null);
  const cost: FigureRow = {
    label: 'Curtailed at that size, %',
    note: 'A smaller battery keeps the rules by curtailing more',
    cells: costs.map((percent) => formatNumber(percent, 1)),
  };
  const sizing = costs.some((percent) => percent !== null) ? [sizes, cost] : [sizes];
  return {
    columns: outcomes.map((outcome) => (outcome === separate ? 'separate limits' : outcome.policy)),
    rows: [violations, ...sizing, ...rest, ...feederRows(outcomes.map(({ feeder }) => feeder))],
  };
}

/** The days that ask most of the battery, hardest first. Nothing for a study of one day. */
export function decidingDaysTable({ decidingDays: days }: Summary): FigureTable | undefined {
  if (!days) return undefined;
  const isSized = days[0].smallestBatteryKwh !== undefined;
  const sized = <T>(cell: T): T[] => (isSized ? [cell] : []);
  return {
    columns: [
      ...sized('Smallest battery, kWh'),
      'Energy span, kWh',
      'Seconds over',
      'Ramps',
      'Solar energy, kWh',
    ],
    rows: days.map((day) => ({
      label: day.date,
      note: '',
      cells: [
        ...sized(day.smallestBatteryKwh?.toLocaleString('en-US') ?? '-'),
        formatNumber(day.energySpanKwh, 1),
        ...[day.violationSeconds, day.ramps, day.pvKwh].map((value) => formatNumber(value)),
      ],
    })),
  };
}
