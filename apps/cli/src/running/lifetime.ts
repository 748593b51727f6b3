import { Teardown } from './teardown.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** Under the 30 s that docker-compose.yml allows. Everything stored survives a hard stop too. */
const DRAIN_LIMIT_MS = 20_000;

/** Time enough for the caller to report an error and set the exit status. */
const LINGER_MS = 200;

export interface Lifetime {
  teardown: Teardown;
  /** Ends the run with this error. */
  fail(error: unknown): void;
  /** Runs between the signal and the teardown, for as long as it takes. Another signal skips it. */
  windDown?: () => Promise<void>;
}

/** Starts things, waits for a signal or a failure, and stops them in reverse order. */
export async function runUntilStopped(start: (lifetime: Lifetime) => Promise<void>): Promise<void> {
  const teardown = new Teardown();
  let fail!: Lifetime['fail'];
  let signalled = false;
  const lifetime: Lifetime = { teardown, fail: (error) => fail(error) };
  const ended = new Promise<void>((resolve, reject) => {
    fail = reject;
    const onSignal = (): void => {
      if (signalled || !lifetime.windDown) resolve();
      else lifetime.windDown().then(resolve, reject);
      signalled = true;
    };
    for (const signal of SIGNALS) process.on(signal, onSignal);
  }).finally(() => setTimeout(giveUp, DRAIN_LIMIT_MS).unref());
  ended.catch(() => {});
  try {
    await start(lifetime);
    await ended;
  } finally {
    await teardown.run();
    // A start that failed halfway may have left a connection or a timer that nothing owns.
    setTimeout(() => process.exit(), LINGER_MS).unref();
  }
}

function giveUp(): void {
  console.error('sunkeel: could not stop cleanly in time');
  process.exit(1);
}
