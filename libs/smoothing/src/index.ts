export { createSmoother } from './create-smoother.js';
export type { DeviceLimits, Setpoint, SetpointLimit, Smoother, SmootherInput } from './smoother.js';
export { RateLimiter } from './rate-limiter.js';
