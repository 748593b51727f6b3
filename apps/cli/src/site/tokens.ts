import { existsSync } from 'node:fs';
import {
  CLI_ACTOR,
  describeProblem,
  InputError,
  parseEnvironment,
  type Role,
  tokenBodySchema,
} from '@sunkeel/contracts';
import { clockFrom, Log } from '@sunkeel/platform';
import { clusterIn, runningPostgresUrl, startPostgres } from '@sunkeel/platform/embedded';
import { openDatabase, TokenStore } from '@sunkeel/platform/record';
import { Teardown } from '../running/teardown.js';

interface Where {
  dataDir: string;
}

export async function createToken(name: string, options: Where & { role: Role }): Promise<void> {
  const body = tokenBodySchema.safeParse({ name, role: options.role });
  if (!body.success) throw new InputError(describeProblem(body.error.issues[0]));
  const { token } = await withTokens(options, (tokens) => tokens.create(body.data, CLI_ACTOR));
  console.log(token);
  console.error(`That is the ${options.role} token "${name}", shown this once.`);
}

export async function revokeToken(name: string, options: Where): Promise<void> {
  const revoked = await withTokens(options, (tokens) => tokens.revoke(name, CLI_ACTOR));
  if (!revoked) throw new InputError(`No live token is named "${name}".`);
  console.error(`Revoked "${name}".`);
}

export async function listTokens(options: Where & { json?: boolean }): Promise<void> {
  const items = await withTokens(options, (tokens) => tokens.list());
  if (options.json) return console.log(JSON.stringify({ items }));
  for (const { name, role, createdAt, revokedAt } of items) {
    console.log(
      `${name.padEnd(24)} ${role.padEnd(9)} made ${createdAt}${revokedAt ? `, revoked ${revokedAt}` : ''}`,
    );
  }
}

async function withTokens<Result>(
  { dataDir }: Where,
  use: (tokens: TokenStore) => Promise<Result>,
): Promise<Result> {
  const env = parseEnvironment(process.env);
  const teardown = new Teardown();
  try {
    const url = env.SUNKEEL_DATABASE_URL ?? (await embeddedUrl(dataDir, teardown));
    const source = await openDatabase(url, Log.create('warn'));
    teardown.add(() => source.destroy());
    return await use(new TokenStore(source, clockFrom(env)));
  } finally {
    await teardown.run();
  }
}

/** The embedded Postgres as it runs, or started just for this. */
async function embeddedUrl(folder: string, teardown: Teardown): Promise<string> {
  if (!existsSync(clusterIn(folder))) {
    throw new InputError(
      `${folder} holds no database. Give --data-dir, or set SUNKEEL_DATABASE_URL.`,
    );
  }
  const running = await runningPostgresUrl(folder);
  if (running) return running;
  const postgres = await startPostgres(folder);
  teardown.add(postgres.stop);
  return postgres.url;
}
