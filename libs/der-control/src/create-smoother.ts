import type { DerConfig, Policy } from '@sunkeel/contracts';
import { AdaptiveSmoother } from './adaptive-smoother.js';
import { PaperSmoother } from './paper-smoother.js';
import type { GatewaySmoother } from './smoother.js';

/** The battery is taken to answer at once, unless `der.response` says otherwise. */
export function createSmoother(policy: Policy, der: DerConfig): GatewaySmoother {
  return policy === 'paper' ? new PaperSmoother(der) : new AdaptiveSmoother(der);
}
