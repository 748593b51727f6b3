import { derSchema, type InverterConfig } from '@sunkeel/contracts';
import {
  type DeviceSurvey,
  type StepTestResult,
  tooSlowForCycle,
  tooSlowForLimit,
} from '@sunkeel/inverters';
import type { DerBlock } from './commission-report.js';
import type { CommissionOptions, CommissionTarget } from './commission-target.js';

/** Reading the controls, and writing the set-point. */
const REQUESTS_TO_WRITE = 2;

/** The configuration that the findings lead to. What a file or a flag says comes first. */
export function blockOf(
  { der, entries }: CommissionTarget,
  options: CommissionOptions,
  surveys: DeviceSurvey[],
  test: StepTestResult | null,
): DerBlock {
  const battery = surveys.find(({ role }) => role !== 'pv');
  const ratings = surveys.filter(({ role }) => role !== 'battery').map(({ acKw }) => acKw ?? NaN);
  const { chargeKw, dischargeKw } = battery?.battery?.limits ?? {};
  const bothWaysKw = Math.min(chargeKw ?? Infinity, dischargeKw ?? Infinity);
  const inverters = entries.map((entry, n): InverterConfig => {
    const { role } = surveys[n];
    const reversed = role !== 'pv' && test?.sign === -1;
    const sign = reversed && { sign: entry.sign === -1 ? (1 as const) : (-1 as const) };
    return { ...(entry.profile === undefined && { role }), ...entry, ...sign };
  });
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
    inverters,
  };
}

export function warningsOf(
  block: DerBlock,
  surveys: DeviceSurvey[],
  test: StepTestResult | null,
): string[] {
  const warnings: string[] = [];
  const battery = surveys.find(({ role }) => role !== 'pv');
  if (!battery)
    warnings.push('This device has no battery. Add one to "inverters", or set "batteryKw: 0".');
  if (surveys.every(({ role }) => role === 'battery')) {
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
    .map(({ role, requests, requestSeconds }) => {
      const count = requests + (role === 'pv' ? 0 : REQUESTS_TO_WRITE);
      return { count, seconds: count * requestSeconds };
    })
    .sort((a, b) => b.seconds - a.seconds);
  if (slowest.seconds > cycleSeconds) {
    warnings.push(tooSlowForCycle(slowest.seconds, slowest.count, cycleSeconds));
  }
  const rampLimitPercentPerMinute = derSchema.shape.rampLimitPercentPerMinute.parse(
    block.rampLimitPercentPerMinute,
  );
  const tooSlow = battery && tooSlowForLimit({ ...block, rampLimitPercentPerMinute });
  return tooSlow ? [...warnings, tooSlow] : warnings;
}
