export { createSmoother } from './create-smoother.js';
export type {
  DeviceLimits,
  GatewaySmoother,
  OutputTarget,
  Setpoint,
  SetpointLimit,
  Smoother,
  SmootherInput,
} from './smoother.js';
export { SOC_ROUNDING } from './smoother.js';
export { RateLimiter } from './rate-limiter.js';
export { FeederSmoother } from './feeder-smoother.js';
export type { ZoneView } from './feeder-zone.js';
