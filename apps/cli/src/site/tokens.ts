import {
  CLI_ACTOR,
  describeProblem,
  InputError,
  parseEnvironment,
  type Role,
  tokenBodySchema,
} from '@sunkeel/contracts';
import { clockFrom } from '@sunkeel/platform';
import { TokenRepository } from '@sunkeel/record';
import { withRecord } from './site-record.js';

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

function withTokens<Result>(
  { dataDir }: Where,
  use: (tokens: TokenRepository) => Promise<Result>,
): Promise<Result> {
  const clock = clockFrom(parseEnvironment(process.env));
  return withRecord(dataDir, (source) => use(new TokenRepository(source, clock)));
}
