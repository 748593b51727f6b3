import { z } from 'zod';
import { MAX_POWER_KW } from '../messages/samples.js';
import { derSchema } from './der.js';
import { type Limits, limitsSchema } from './limits.js';
import { parseSite } from './parse-site.js';
import { parseStrictly } from './parse-strictly.js';
import { ConfigError } from './problems.js';
import { type Site, siteSchema } from './site.js';

/** A gateway that has only these waits for the centre's, and writes nothing but a stop until then. */
const UNKNOWN_RATINGS = { pvKw: MAX_POWER_KW / 2, batteryKw: MAX_POWER_KW / 2, batteryKwh: 1 };

const limits = limitsSchema.partial().shape;
const IF_STRICTER = "It holds where it is stricter than the centre's value";
const REPLACED = "The centre's value replaces it";
const limitsShape = {
  pvKw: limits.pvKw.describe(REPLACED),
  batteryKw: limits.batteryKw.describe(IF_STRICTER),
  batteryKwh: limits.batteryKwh.describe(REPLACED),
  minSoc: limits.minSoc.describe(IF_STRICTER),
  maxSoc: limits.maxSoc.describe(IF_STRICTER),
  efficiency: limits.efficiency.describe(REPLACED),
  rampLimitPercentPerMinute: limits.rampLimitPercentPerMinute.describe(IF_STRICTER),
  fallbackWindowSeconds: limits.fallbackWindowSeconds.describe(REPLACED),
};

export const gatewayFileSchema = z.strictObject({
  version: siteSchema.shape.version,
  topicPrefix: siteSchema.shape.topicPrefix.describe("The site file's `topicPrefix`"),
  der: z
    .strictObject({ ...derSchema.shape, ...limitsShape })
    .describe(
      'The DER that this gateway serves. It needs only its `id` and its inverters, since ratings and limits come from the centre with each command',
    ),
});

export interface GatewayConfig {
  /** With a gateway's own file, a site of one DER in shadow. */
  site: Site;
  /** The limits that a gateway's own file gives. Undefined for a copy of the site file. */
  ownLimits?: Partial<Limits>;
}

/** A copy of the site file, or a gateway's own file, which has `der` at the top. */
export function parseGatewayConfig(document: unknown, source: string): GatewayConfig {
  const isOwn = typeof document === 'object' && document !== null && 'der' in document;
  if (!isOwn) return { site: parseSite(document, source) };
  const { topicPrefix, der: given } = parseStrictly(gatewayFileSchema, document, source);
  const { sunspec, inverters } = given;
  const pvAlone = sunspec
    ? !sunspec.battery
    : inverters?.every(({ role }) => role === 'pv' || role === 'meter');
  const ratings = pvAlone ? { pvKw: UNKNOWN_RATINGS.pvKw, batteryKw: 0 } : UNKNOWN_RATINGS;
  const der = derSchema.safeParse({ ...ratings, minSoc: 0, maxSoc: 1, ...given });
  if (!der.success) {
    throw new ConfigError(
      source,
      der.error.issues.map(({ path, message }) => ({ path: ['der', ...path], message })),
    );
  }
  const zones = [{ id: given.id, meter: given.id, der: der.data }];
  const site = siteSchema.parse({ topicPrefix, feeders: [{ id: given.id, zones }] });
  return { site, ownLimits: z.object(limitsShape).parse(given) };
}
