export { BatteryDriver, type OperatingState } from './battery-driver.js';
export { createSmoother } from './create-smoother.js';
export {
  FeederController,
  type GatewayReport,
  type ZoneReport,
} from './feeder/feeder-controller.js';
export { FeederSmoother } from './feeder/feeder-smoother.js';
export type { ZoneView } from './feeder/feeder-zone.js';
export { RateLimiter } from './rate-limiter.js';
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
