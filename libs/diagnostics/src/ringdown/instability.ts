import { BARELY_DAMPED_RATIO, type Instability, type Severity } from '@sunkeel/contracts';
import { rounded } from '../framework/plots.js';

/** A mode that halves faster is gone before anyone could act, whatever its damping ratio. */
const LEAST_HALVING_SECONDS = 2;

interface Damped {
  frequencyHz: number;
  dampingRatio: number;
}

/** Nepers a second; negative when the mode grows. */
export function decayRate({ frequencyHz, dampingRatio }: Damped): number {
  return (2 * Math.PI * frequencyHz * dampingRatio) / Math.sqrt(1 - dampingRatio ** 2);
}

export function instabilityOf(mode: Damped, limit = BARELY_DAMPED_RATIO): Instability | undefined {
  if (mode.dampingRatio < 0) return 'growing';
  const isSlow = Math.LN2 / decayRate(mode) > LEAST_HALVING_SECONDS;
  return mode.dampingRatio < limit && isSlow ? 'barely-damped' : undefined;
}

/** An unstable or barely damped mode is critical, unless it is too small to matter yet. */
export function modeSeverity(bySize: Severity, instability: Instability | undefined): Severity {
  if (!instability) return bySize;
  if (bySize !== 'negligible') return 'critical';
  return instability === 'growing' ? 'warning' : 'negligible';
}

export function modeText({ frequencyHz, dampingRatio }: Damped): string {
  const percent = 100 * dampingRatio;
  return `${rounded(frequencyHz, 3)} Hz with ${percent.toFixed(Math.abs(percent) < 0.5 ? 2 : 1)} % damping`;
}

/** As in "Growing oscillation at 0.6 Hz with -1.0 % damping (unstable: it doubles every 18 s)". */
export function instabilityText(mode: Damped): string {
  const seconds = rounded(Math.LN2 / Math.abs(decayRate(mode)), 2);
  return mode.dampingRatio < 0
    ? `Growing oscillation at ${modeText(mode)} (unstable: it doubles every ${seconds} s)`
    : `Barely damped mode at ${modeText(mode)} (it takes ${seconds} s to halve)`;
}
