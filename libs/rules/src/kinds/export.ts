import { z } from 'zod';
import type { RuleKind, RuleMemory } from '../kind.js';
import { kwText } from '../words.js';

const keys = z
  .object({
    kind: z.literal('export'),
    limitKw: z.number().min(0).describe('The most that may be exported'),
    toleranceKw: z
      .number()
      .min(0)
      .optional()
      .describe('How far the export may pass the limit before the rule is broken. 0 unless given'),
  })
  .describe('It caps the export at the connection point, which is the output less the load');

/** Export is measured from 0 kW, whatever came before. */
const FROM_ZERO: RuleMemory = {
  add: () => {},
  riseFromKw: () => 0,
  fallFromKw: () => 0,
  stepsBack: () => 0,
};

export const exportCap: RuleKind<typeof keys> = {
  keys,
  judges: 'export',
  allowance: ({ limitKw, toleranceKw = 0 }) => ({ upKw: limitKw + toleranceKw, downKw: Infinity }),
  aimKw: ({ limitKw }) => limitKw,
  perMinute: () => ({ upKw: Infinity, downKw: Infinity }),
  lookBackSeconds: () => 0,
  memory: () => FROM_ZERO,
  describe: ({ limitKw, toleranceKw }) =>
    `The export may be at most ${kwText(limitKw)}` +
    (toleranceKw ? `, with a tolerance of ${kwText(toleranceKw)}` : ''),
  describeExcess: ({ limitKw }, amountKw) =>
    `exported ${kwText(amountKw)}, against a limit of ${kwText(limitKw)}`,
};
