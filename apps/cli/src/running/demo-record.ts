import { required } from '@sunkeel/contracts';
import { PacedClock, ScaledClock, type ServiceContext } from '@sunkeel/platform';
import {
  FindingRepository,
  openDatabase,
  PhasorBlockRepository,
  SampleRepository,
  TokenRepository,
} from '@sunkeel/record';

/** A gateway's cycle may take this long on a busy machine before the plant moves on without it. */
const PATIENCE_MS = 5000;

interface Opening {
  wantedMs: number;
  speed: number;
  /** For the printed link. It is an operator's, so the admin's token is never shown. */
  token: string;
}

/** Gives the demo's clock, which never starts before the end of the stored history. */
export async function openDemoRecord(
  context: Omit<ServiceContext, 'clock'>,
  { wantedMs, speed, token }: Opening,
): Promise<PacedClock> {
  const source = await openDatabase(required(context.env, 'SUNKEEL_DATABASE_URL'), context.log);
  try {
    const samples = new SampleRepository(source, { ...context, clock: new ScaledClock() });
    const feeder = context.site.feeders[0].id;
    const [last] = await samples.read({ feeder, newestFirst: true, limit: 1 });
    const startMs = Math.max(wantedMs, last ? last.timeMs + 1000 : -Infinity);
    const clock = new PacedClock(speed, startMs, PATIENCE_MS);
    await new TokenRepository(source, clock).adopt({ name: 'demo', role: 'operator', token });
    // Each run plays its scenario afresh, so no watch may go on from the signals of the last.
    await new FindingRepository(source).prune([], new Date(0));
    await new PhasorBlockRepository(source).removeAll();
    return clock;
  } finally {
    await source.destroy();
  }
}
