/** One 32-bit seed from several whole numbers, so that a draw can depend on its time and place. */
export function seedOf(...parts: number[]): number {
  let hash = 0x9e3779b9;
  for (const part of parts) {
    hash = Math.imul(hash ^ part, 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 15), 0xc2b2ae35);
    hash ^= hash >>> 13;
  }
  return hash;
}

/** Goes into `seedOf`, so that each use of a seed has its own random numbers. */
export const PURPOSE = { load: 1, frames: 2, clouds: 3, ambient: 4, noise: 5 } as const;
