import type { Finding } from '@sunkeel/contracts';
import { axis, plotOf } from '../framework/plots.js';
import type { Operator } from './koopman.js';
import { clustersOf, type Pattern, patternOf } from './patterns.js';
import type { Place } from './places.js';
import { type Levels, levelsOf, operatorOf, type Settings } from './windows.js';

/** The operator of each window in turn, each estimated from the one before (Aguiar and others). */
export interface SlidingEstimate {
  /** The places' voltage channels. The estimate starts anew when they change. */
  channels: string[];
  levels: Levels;
  operator: Operator;
  windows: { endSeconds: number; pattern: Pattern }[];
}

export function withNextWindow(
  slide: SlidingEstimate | null,
  window: readonly Place[],
  endSeconds: number,
  settings: Settings,
): SlidingEstimate {
  const levels = slide?.levels ?? levelsOf(window);
  const operator = operatorOf(window, levels, slide?.operator ?? null, settings);
  return {
    channels: window.map(({ channel }) => channel),
    levels,
    operator,
    windows: [...(slide?.windows ?? []), { endSeconds, pattern: patternOf(operator) }],
  };
}

/** One finding for each run of windows that k-means puts together. A window counts at its end. */
export function regimeFindings(
  { windows, channels }: SlidingEstimate,
  settings: Settings,
): Finding<'incidents'>[] {
  const patterns = windows.map(({ pattern }) => pattern);
  const regimes = clustersOf(patterns, settings.regimes).map((cluster) => cluster + 1);
  const firsts = [...regimes.keys()].filter((n) => regimes[n] !== regimes[n - 1]);
  return firsts.map((first, run) => {
    const matrices = (firsts[run + 1] ?? windows.length) - first;
    const regime = regimes[first];
    const startSeconds =
      windows[first - 1]?.endSeconds ?? windows[0].endSeconds - settings.windowSeconds;
    const { endSeconds } = windows[first + matrices - 1];
    const snippet = plotOf({
      title: "Each window's regime, at its end",
      xAxis: axis('Time from the start', 's'),
      yAxis: axis('Regime', null),
      xOf: (n) => windows[n].endSeconds - startSeconds,
      lines: [{ label: 'Regime', role: 'measured', y: regimes }],
      marks: [{ label: 'This run', x: 0, toX: endSeconds - startSeconds }],
    });
    return {
      method: 'incidents',
      key: `${startSeconds.toFixed(2)} regime`,
      kind: 'regime',
      severity: 'info',
      channel: channels[0],
      startSeconds,
      endSeconds,
      summary: `Regime ${regime}, in ${matrices} of ${windows.length} windows.`,
      details: { regime, matrices },
      evidence: { snippet, plots: [] },
    };
  });
}
