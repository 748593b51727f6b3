import { AC_LIMIT, IMMEDIATE_LIMIT, type Model, type Point } from './models.js';

/**
 * The settings of an output limit, under names that models 704 and 123 share. They are written in this
 * order, with the enable last, so that a stale percent never takes effect.
 */
export const LIMIT_SETTINGS = [
  'percent',
  'windowSeconds',
  'revertPercent',
  'revertEnable',
  'timerSeconds',
  'rampSeconds',
  'enable',
] as const;
export type LimitSetting = (typeof LIMIT_SETTINGS)[number];

export interface LimitModel {
  model: Model;
  points: Record<'percent' | 'timerSeconds' | 'enable', Point> &
    Partial<Record<LimitSetting, Point>>;
  /** The time that is left on the timer. */
  remaining?: Point;
}

export const LIMIT_MODELS: Record<704 | 123, LimitModel> = {
  704: {
    model: AC_LIMIT,
    points: {
      percent: AC_LIMIT.points.WMaxLimPct,
      revertPercent: AC_LIMIT.points.WMaxLimPctRvrt,
      revertEnable: AC_LIMIT.points.WMaxLimPctEnaRvrt,
      timerSeconds: AC_LIMIT.points.WMaxLimPctRvrtTms,
      enable: AC_LIMIT.points.WMaxLimPctEna,
    },
    remaining: AC_LIMIT.points.WMaxLimPctRvrtRem,
  },
  123: {
    model: IMMEDIATE_LIMIT,
    points: {
      percent: IMMEDIATE_LIMIT.points.WMaxLimPct,
      windowSeconds: IMMEDIATE_LIMIT.points.WMaxLimPct_WinTms,
      timerSeconds: IMMEDIATE_LIMIT.points.WMaxLimPct_RvrtTms,
      rampSeconds: IMMEDIATE_LIMIT.points.WMaxLimPct_RmpTms,
      enable: IMMEDIATE_LIMIT.points.WMaxLim_Ena,
    },
  },
};
