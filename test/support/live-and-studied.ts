import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import type { FeederView, ReportView } from '@sunkeel/contracts';
import type { Summary } from '@sunkeel/study';
import { ROOT, sunkeel } from './cli.js';
import { decidedThrough, startDemo } from './demo.js';
import { eventually } from './eventually.js';

export const SLOPE_DER = ['--der-file', join(ROOT, 'infra/sites/slope-der.yaml'), '--soc', '0.9'];
export const EXPORT_DER = [
  '--der-file',
  join(ROOT, 'infra/sites/export-der.yaml'),
  '--soc',
  '0.9',
  '--load-kw',
  '40',
];

const sum = (values: (number | null | undefined)[]) =>
  values.reduce<number>((a, b) => a + (b ?? NaN), 0);

/**
 * Plays a table of irradiance, which starts in daylight, through `demo` and through `simulate`.
 * Gives the figures of each, added up over the zones, and the study's with no control.
 */
export async function liveAndStudied(
  folder: string,
  table: string[],
  flags: string[],
  speed: number,
) {
  mkdirSync(folder, { recursive: true });
  const file = join(folder, 'sun.csv');
  writeFileSync(file, table.join('\n'));
  const args = ['--irradiance', file, ...flags];
  const { demo, api } = await startDemo(join(folder, 'demo'), [...args, '--speed', `${speed}`]);
  onTestFinished(async () => void (await demo.stop()));

  const seconds = table.length - 1;
  const fromMs = Date.parse(table[1].split(',')[0]);
  const [from, to] = [fromMs, fromMs + 1000 * seconds].map((ms) => new Date(ms).toISOString());
  await decidedThrough(api, Date.parse(to), 120_000 + 100 * seconds);
  const [{ id }] = await api.all<FeederView>('/feeders');
  const report = (period: string) => api.ok<ReportView>('GET', `/feeders/${id}/report?${period}`);
  // The demo goes on after the table's end, and samples are judged in order.
  const later = `from=${to}&to=${new Date(Date.parse(to) + 3_600_000).toISOString()}`;
  await eventually(async () =>
    expect((await report(later)).totals.judgedSeconds).toBeGreaterThan(0),
  );
  const { zones } = await report(`from=${from}&to=${to}`);
  await demo.stop();

  const secondsOver = (rule: string) =>
    sum(zones.map(({ rules }) => rules.find((each) => each.id === rule)?.violationSeconds));
  const live = {
    judgedShare: sum(zones.map((zone) => zone.judgedSeconds)) / (zones.length * seconds),
    secondsOver: Object.fromEntries(zones[0].rules.map((rule) => [rule.id, secondsOver(rule.id)])),
    throughputKwh: sum(zones.map((zone) => zone.throughputKwh)),
    estimatedCurtailedKwh: sum(zones.map((zone) => zone.estimatedCurtailedKwh)),
  };
  const [studied, uncontrolled] = await Promise.all(
    ['adaptive', 'none'].map((policy) =>
      study([...args, '--policy', policy, '--out', join(folder, policy)]),
    ),
  );
  return { live, studied, uncontrolled, demo };
}

async function study(args: string[]) {
  const { total }: Summary = JSON.parse((await sunkeel(['simulate', '--json', ...args])).stdout);
  return {
    secondsOver: Object.fromEntries(
      total.rules!.map((each) => [each.rule.id, each.violationSeconds]),
    ),
    throughputKwh: total.throughputKwh,
    estimatedCurtailedKwh: total.estimatedCurtailedKwh!,
    trueCurtailedKwh: total.trueCurtailedKwh!,
  };
}

/** Seconds over agree to 1 % of those with no control, and energies to 5 % and 0.2 kWh. */
export function expectAgreement({
  live,
  studied,
  uncontrolled,
}: Awaited<ReturnType<typeof liveAndStudied>>) {
  expect(live.judgedShare).toBeGreaterThan(0.9);
  expect(Object.keys(live.secondsOver).sort()).toEqual(Object.keys(studied.secondsOver).sort());
  for (const [rule, seconds] of Object.entries(studied.secondsOver)) {
    const without = uncontrolled.secondsOver[rule];
    expect(seconds, rule).toBeLessThan(without / 50);
    expect(Math.abs(live.secondsOver[rule] - seconds), rule).toBeLessThanOrEqual(without / 100);
  }
  for (const key of ['throughputKwh', 'estimatedCurtailedKwh'] as const) {
    expect(Math.abs(live[key] - studied[key]), key).toBeLessThanOrEqual(0.05 * studied[key] + 0.2);
  }
}
