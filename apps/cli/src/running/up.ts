import { dirname, join } from 'node:path';
import type { Environment } from '@sunkeel/contracts';
import { clockFrom, Log } from '@sunkeel/platform';
import { BrokerAccounts } from '@sunkeel/embedded';
import { loadSite } from '../site/site-file.js';
import { ACCOUNTS_FILE, environmentIn, SECRETS_FILE } from '../site/site-folder.js';
import { type StackFlags, startCentre, startStack, TOKEN_FILE } from './embedded-stack.js';
import { runUntilStopped } from './lifetime.js';

/** Every central service in this process, against real PMUs and gateways. */
export function up(flags: StackFlags & { config: string }): Promise<void> {
  const site = loadSite(flags.config);
  const folder = dirname(flags.config);
  const given = environmentIn(folder);
  const accounts = new BrokerAccounts(join(folder, ACCOUNTS_FILE));

  return runUntilStopped(async (lifetime) => {
    const { env, brokerUrl } = await startStack(
      given,
      flags,
      { topicPrefix: site.topicPrefix, accounts },
      lifetime,
    );
    const log = Log.create(env.SUNKEEL_LOG_LEVEL ?? 'info');
    const url = await startCentre({ site, env, clock: clockFrom(env), log }, lifetime);
    console.log(`Sunkeel is running at ${url}`);
    console.log(`  Console ${url}/`);
    console.log(`  API     ${url}/api/v1/docs`);
    console.log(`  Token   in ${tokenPlace(given, folder, flags.dataDir)}`);
    if (brokerUrl) console.log(`  Broker  ${brokerUrl}`);
  });
}

function tokenPlace(given: Environment, folder: string, dataDir: string): string {
  if (!given.SUNKEEL_ADMIN_TOKEN) return join(dataDir, TOKEN_FILE);
  const source = process.env.SUNKEEL_ADMIN_TOKEN ? 'the environment' : join(folder, SECRETS_FILE);
  return `SUNKEEL_ADMIN_TOKEN, in ${source}`;
}
