import { parseEnvironment, parseSite, type SiteInput } from '@sunkeel/contracts';
import { type Clock, Log, ScaledClock, type ServiceContext } from '@sunkeel/platform';

/** For a service that runs inside the test's process. Set SUNKEEL_LOG_LEVEL to hear it. */
export function serviceContext(
  site: SiteInput,
  variables: Record<string, string>,
  clock: Clock = new ScaledClock(),
): ServiceContext {
  return {
    site: parseSite(site),
    env: parseEnvironment(variables),
    clock,
    log: Log.create(process.env.SUNKEEL_LOG_LEVEL ?? 'silent'),
  };
}
