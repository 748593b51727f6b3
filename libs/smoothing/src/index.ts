export { createSmoother } from './create-smoother.js';
export type { Setpoint, Smoother } from './smoother.js';
export { RateLimiter } from './rate-limiter.js';
