import type { DerConfig, Policy } from '@sunkeel/contracts';
import { PaperSmoother } from './paper-smoother.js';
import type { Smoother } from './smoother.js';

export function createSmoother(_policy: Policy, der: DerConfig): Smoother {
  return new PaperSmoother(der);
}
