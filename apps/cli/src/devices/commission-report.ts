import { Document, isScalar, visit } from 'yaml';
import { type DerConfig, type InverterConfig, printable } from '@sunkeel/contracts';
import type { DeviceSurvey, Reading, StepTestResult } from '@sunkeel/inverters';
import { limitRows } from './commission-limit.js';

const ROLES = {
  pv: 'PV or a meter',
  battery: 'battery',
  hybrid: 'hybrid',
  meter: 'meter at the connection point',
};
const DC_ROLES: Record<string, string> = {
  pv: 'PV',
  charge: 'battery, charging',
  discharge: 'battery, discharging',
  battery: 'battery',
};
const TO_FILL_IN = {
  pvKw: 'the rating of the PV',
  batteryKw: "the battery's power",
  batteryKwh: "the battery's energy",
};

/** A `der` block. A rating that is not known is null. */
export type DerBlock = { [Key in keyof typeof TO_FILL_IN]: number | null } & Pick<
  DerConfig,
  'id' | 'response' | 'cycleSeconds' | 'rules' | 'curtailment'
> & { rampLimitPercentPerMinute?: number; inverters: InverterConfig[] };

export function describeDevice(survey: DeviceSurvey): string {
  const { name, serial, place, role, models, dcInputs, pv, battery, meter, control, pvLimit } =
    survey;
  const rows: [string, string][] = [];
  if (models.length > 0) rows.push(['SunSpec models', models.join(', ')]);
  if (pv) rows.push(['PV', shown(pv, kilowatts)]);
  if (meter) {
    const way = (kw: number): string => (kw > 0 ? ', exporting' : kw < 0 ? ', importing' : '');
    rows.push(['Export', shown(meter, (kw) => kilowatts(kw) + way(kw))]);
  }
  if (battery) {
    const { power, soc, limits } = battery;
    const way = (kw: number): string => (kw > 0 ? ', discharging' : kw < 0 ? ', charging' : '');
    rows.push(['Battery', shown(power, (kw) => kilowatts(kw) + way(kw))]);
    rows.push(['Charge', shown(soc, percent)]);
    const stated = [
      limits?.chargeKw && `charges at up to ${kilowatts(limits.chargeKw)}`,
      limits?.dischargeKw && `discharges at up to ${kilowatts(limits.dischargeKw)}`,
      limits?.minSoc && `keeps ${percent(limits.minSoc)}`,
    ].filter(Boolean);
    if (stated.length > 0) rows.push(['Limits', stated.join('; ')]);
    const { unable, watchdogSeconds } = survey;
    const watchdog = watchdogSeconds ? `a watchdog of ${watchdogSeconds} s` : 'no watchdog';
    rows.push(['Control', unable ? `none: ${unable}` : `${control}, with ${watchdog}`]);
  }
  if (pvLimit) rows.push(...limitRows(pvLimit));
  for (const [k, input] of role === 'meter' ? [] : dcInputs.entries()) {
    if (role === 'pv' && input.powerKw === null) continue;
    const power = input.powerKw === null ? 'no value' : kilowatts(input.powerKw);
    const what = input.role && role !== 'pv' ? ` (${DC_ROLES[input.role]})` : '';
    rows.push([`DC module ${k + 1}`, `${power}${input.name && `, "${input.name}"`}${what}`]);
  }
  rows.push(['A request takes', `${Math.round(1000 * survey.requestSeconds)} ms`]);
  const title = `${name}${serial ? `, serial ${serial}` : ''}, at ${place}: ${ROLES[role]}`;
  return linesOf([title, ...rows.map(([label, text]) => `  ${label.padEnd(16)} ${text}`)]);
}

export function describeTest({ steps, sign, response, silence }: StepTestResult): string {
  const lines = steps.map(
    ({ toldKw, measuredKw }) => `Told ${kilowatts(toldKw)}, it moved by ${kilowatts(measuredKw)}`,
  );
  if (response) {
    const { gain, delaySeconds, lagSeconds } = response;
    const way = sign === 1 ? 'right' : 'reversed';
    lines.push(`Sign ${way}, gain ${gain}, delay ${delaySeconds} s, lag ${lagSeconds} s`);
  }
  if (silence) {
    const { seconds, beforeKw, afterKw, letGo } = silence;
    lines.push(
      `In ${seconds} s of silence it went from ${kilowatts(beforeKw)} to ${kilowatts(afterKw)}: ` +
        (letGo ? 'it lets go' : 'it does NOT let go'),
    );
  }
  return linesOf(['The step test', ...lines.map((line) => `  ${line}`)]);
}

/** What is not known is a comment, so that `sunkeel check` asks for it. */
export function describeBlock(der: DerBlock): string {
  const document = new Document({ der });
  visit(document, {
    Map: (_, map, path) => void (map.flow = path.length > 3 && map.items.every(isPlainPair)),
  });
  const lines = document.toString({ lineWidth: 0 }).trimEnd().split('\n');
  const filled = lines.map((line) => {
    const key = /^ {2}(\w+): null$/.exec(line)?.[1] as keyof typeof TO_FILL_IN | undefined;
    return key ? `  # ${key}: ${TO_FILL_IN[key]}, which the device does not give` : line;
  });
  const heading = ["# For a zone of the site file, or as the gateway's own file:"];
  if (der.response) heading.push('# (Give "response" in both. The centre does not pass it on.)');
  if (der.curtailment) {
    heading.push('# ("curtailment" lets the gateway limit the PV. Its times were not measured.)');
  }
  return linesOf([...heading, ...filled]);
}

function isPlainPair({ value }: { value: unknown }): boolean {
  return isScalar(value);
}

function shown({ value, fault }: Reading, format: (value: number) => string): string {
  return value === null ? `unknown${fault ? `: ${fault}` : ''}` : format(value);
}

function kilowatts(powerKw: number): string {
  return `${Number(powerKw.toFixed(3))} kW`;
}

function percent(share: number): string {
  return `${Number((100 * share).toFixed(1))} %`;
}

function linesOf(lines: string[]): string {
  return `${lines.map(printable).join('\n')}\n`;
}
