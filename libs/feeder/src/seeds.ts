export { seedOf } from '@sunkeel/signal';

/** Goes into `seedOf`, so that each use of a seed has its own random numbers. */
export const PURPOSE = { load: 1, frames: 2, clouds: 3, ambient: 4, noise: 5 } as const;
