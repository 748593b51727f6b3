import {
  derSchema,
  type InverterConfig,
  minuteLimitPercent,
  roleHasBattery,
  roleHasPv,
} from '@sunkeel/contracts';
import {
  cannotBeLimited,
  type DeviceSurvey,
  noMeter,
  type StepTestResult,
  tooSlowForCycle,
  tooSlowForLimit,
} from '@sunkeel/inverters';
import { isExportRule } from '@sunkeel/rules';
import { unsafeAfterCrash } from './commission-limit.js';
import type { DerBlock } from './commission-report.js';
import type { CommissionOptions, CommissionTarget } from './commission-target.js';

/** Reading the controls, and writing the set-point or the limit. */
const REQUESTS_TO_WRITE = 2;

/** The configuration that the findings lead to. What a file or a flag says comes first. */
export function blockOf(
  { der, entries }: CommissionTarget,
  options: CommissionOptions,
  surveys: DeviceSurvey[],
  test: StepTestResult | null,
): DerBlock {
  const battery = surveys.find(({ role }) => roleHasBattery(role));
  const ratings = surveys.filter(({ role }) => roleHasPv(role)).map(({ acKw }) => acKw ?? NaN);
  const { chargeKw, dischargeKw } = battery?.battery?.limits ?? {};
  const bothWaysKw = Math.min(chargeKw ?? Infinity, dischargeKw ?? Infinity);
  const inverters = entries.map((entry, n): InverterConfig => {
    const { role } = surveys[n];
    const reversed = roleHasBattery(role) && test?.sign === -1;
    const sign = reversed && { sign: entry.sign === -1 ? (1 as const) : (-1 as const) };
    return { ...(entry.profile === undefined && { role }), ...entry, ...sign };
  });
  const limits = surveys.flatMap(({ pvLimit }) => pvLimit ?? []);
  const limitable = limits.length > 0 && limits.every(({ model }) => model !== null);
  // The block may be pasted over the file's own, so it keeps that one's other keys.
  const { sunspec: _, inverters: __, ...kept } = der;
  return {
    ...kept,
    id: der.id ?? 'der1',
    pvKw: der.pvKw ?? (ratings.reduce((sum, acKw) => sum + acKw, 0) || null),
    batteryKw: options.batteryKw ?? der.batteryKw ?? (bothWaysKw < Infinity ? bothWaysKw : null),
    batteryKwh: der.batteryKwh ?? battery?.batteryKwh ?? null,
    rampLimitPercentPerMinute: options.rampLimit ?? der.rampLimitPercentPerMinute,
    response: test?.response ?? der.response,
    curtailment: der.curtailment ?? (limitable ? derSchema.shape.curtailment.parse({}) : undefined),
    inverters,
  };
}

export function warningsOf(
  block: DerBlock,
  surveys: DeviceSurvey[],
  test: StepTestResult | null,
): string[] {
  const warnings: string[] = [];
  const battery = surveys.find(({ role }) => roleHasBattery(role));
  if (!battery && block.batteryKw !== 0)
    warnings.push('This device has no battery. Add one to "inverters", or set "batteryKw: 0".');
  if (!surveys.some(({ role }) => roleHasPv(role))) {
    warnings.push('This device gives no PV. Add the PV inverter to "inverters", with "role: pv".');
  }
  if (battery?.battery?.local) {
    warnings.push(
      'The battery says that it is in local control. Switch it to remote or, if it always says ' +
        'so, set "ignoreLocalControl: true" (here: --ignore-local-control).',
    );
  }
  if (test?.sign === -1) {
    warnings.push(
      'The measured power moved against the set-point, so the block turns "sign". If the ' +
        "inverter's own display followed the steps, it is the reading that is reversed: set " +
        '"powerSign: -1" instead. Then run this again with --config.',
    );
  }
  if (test?.response && !test.silence) {
    warnings.push('There is no watchdog, so a set-point will outlive a crash of the gateway.');
  }
  // Each device may have a link of its own, so the slowest decides.
  const { cycleSeconds = 1 } = block;
  const [slowest] = surveys
    .map(({ role, pvLimit, requests, requestSeconds }) => {
      const controls = [roleHasBattery(role), block.curtailment && pvLimit?.model].filter(Boolean);
      const count = requests + REQUESTS_TO_WRITE * controls.length;
      return { count, seconds: count * requestSeconds };
    })
    .sort((a, b) => b.seconds - a.seconds);
  if (slowest.seconds > cycleSeconds) {
    warnings.push(tooSlowForCycle(slowest.seconds, slowest.count, cycleSeconds));
  }
  // Rules in kW cannot be compared with the battery's speed until the PV's rating is known.
  const pvKw = block.pvKw ?? (block.rules ? null : 1);
  if (battery && pvKw !== null) {
    const rampLimitPercentPerMinute = minuteLimitPercent({ ...block, pvKw });
    const tooSlow = tooSlowForLimit({ ...block, rampLimitPercentPerMinute });
    if (tooSlow) warnings.push(tooSlow);
  }
  return [...warnings, ...limitWarnings(block, surveys)];
}

function limitWarnings({ id, rules, curtailment }: DerBlock, surveys: DeviceSurvey[]): string[] {
  const warnings: string[] = [];
  const capsExport = rules?.some(isExportRule);
  if (capsExport && !surveys.some(({ meter }) => meter)) warnings.push(noMeter(id));
  for (const { place, pvLimit, meter } of surveys) {
    if (typeof meter?.value === 'number') {
      warnings.push(
        `Check the direction at ${place} against the meter's display. If it is reversed, the ` +
          'gateway takes an export for a load: turn "powerSign".',
      );
    }
    if (!curtailment || !pvLimit) continue;
    if (pvLimit.problem !== null) warnings.push(cannotBeLimited(id, place, pvLimit.problem));
    else if (capsExport && pvLimit.timer !== 'reverts') warnings.push(unsafeAfterCrash(place));
  }
  return warnings;
}
