import type { DerConfig, Policy } from '@sunkeel/contracts';
import { AdaptiveSmoother } from './adaptive-smoother.js';
import { PaperSmoother } from './paper-smoother.js';
import type { Smoother } from './smoother.js';

/** The battery is taken to answer at once, unless `der.response` says otherwise. */
export function createSmoother(policy: Policy, der: DerConfig): Smoother {
  return policy === 'paper' ? new PaperSmoother(der) : new AdaptiveSmoother(der);
}
