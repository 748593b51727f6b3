/** `@sunkeel/smoothing`, as version 0.2 offered it. New code imports `@sunkeel/der-control`. */
export { RateLimiter, SOC_ROUNDING } from '@sunkeel/der-control';
export type { DeviceLimits, OutputTarget, Setpoint, SetpointLimit } from '@sunkeel/der-control';
export { createSmoother, FeederSmoother } from '../../released/src/smoothers.js';
export type {
  GatewaySmoother,
  Smoother,
  SmootherInput,
  ZoneView,
} from '../../released/src/smoothers.js';
