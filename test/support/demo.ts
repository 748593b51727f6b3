import { expect } from 'vitest';
import type { FeederView } from '@sunkeel/contracts';
import { Api } from './api.js';
import { eventually } from './eventually.js';
import { Running } from './process.js';

export const ADMIN_TOKEN = 'the-admin-token-of-the-tests';

/** `sunkeel demo` on free ports. */
export async function startDemo(dataDir: string, args: string[] = []) {
  const demo = Running.sunkeel(
    ['demo', '--data-dir', dataDir, '--port', '0', '--mqtt-port', '0', ...args],
    {
      env: { SUNKEEL_ADMIN_TOKEN: ADMIN_TOKEN },
    },
  );
  const api = new Api(await demo.prints(/running at (\S+)/), ADMIN_TOKEN);
  return { demo, api };
}

/** Waits until control has followed the first feeder's samples up to the time. */
export function decidedThrough(api: Api, timeMs: number, timeout?: number) {
  return eventually(async () => {
    const [feeder] = await api.all<FeederView>('/feeders');
    expect(Date.parse(feeder.decidedThrough!)).toBeGreaterThanOrEqual(timeMs);
  }, timeout);
}
