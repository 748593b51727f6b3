import { createHash, randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, IsNull } from 'typeorm';
import {
  type Caller,
  CLI_ACTOR,
  ConflictError,
  isoTime,
  type NewToken,
  type TokenBody,
  type TokenView,
} from '@sunkeel/contracts';
import { Clock } from '@sunkeel/platform';
import { AuditRepository } from '../audit/audit.repository.js';
import { TokenRow } from './token.entity.js';

function hashOf(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

/** Bearer tokens, kept as hashes. */
@Injectable()
export class TokenRepository {
  constructor(
    private readonly source: DataSource,
    private readonly clock: Clock,
    private readonly audit: AuditRepository = new AuditRepository(source),
  ) {}

  async identify(token: string): Promise<Caller | null> {
    const where = { hash: hashOf(token), revokedAt: IsNull() };
    const row = await this.source.manager.findOneBy(TokenRow, where);
    return row && { name: row.name, role: row.role };
  }

  /** `identify` as it would answer now, for when the database cannot be asked. */
  async snapshot(): Promise<(token: string) => Caller | undefined> {
    const rows = await this.source.manager.findBy(TokenRow, { revokedAt: IsNull() });
    const callers = new Map(rows.map(({ hash, name, role }) => [hash, { name, role }]));
    return (token) => callers.get(hashOf(token));
  }

  async list(): Promise<TokenView[]> {
    const rows = await this.source.manager.find(TokenRow, { order: { createdAt: 'ASC' } });
    return rows.map(({ name, role, createdAt, revokedAt }) => ({
      name,
      role,
      createdAt: isoTime(createdAt),
      revokedAt: revokedAt && isoTime(revokedAt),
    }));
  }

  async create({ name, role }: TokenBody, actor: string): Promise<NewToken> {
    const token = `sunkeel_${randomBytes(24).toString('hex')}`;
    await this.exclusively(async (transaction) => {
      if (await transaction.existsBy(TokenRow, { name, revokedAt: IsNull() })) {
        throw new ConflictError(
          `A token named "${name}" exists. Revoke it first, or use another name.`,
        );
      }
      await this.add(transaction, { name, role, token }, actor);
    });
    return { name, role, token };
  }

  /** False when no live token has the name. */
  revoke(name: string, actor: string): Promise<boolean> {
    return this.exclusively((transaction) => this.withdraw(transaction, name, actor));
  }

  /**
   * Stores a given token, in place of any other of its name. A token that was seen before is
   * left as it is, so a restart does not undo a revocation; the result says whether it works.
   */
  async adopt(given: NewToken): Promise<boolean> {
    return this.exclusively(async (transaction) => {
      const known = await transaction.findOneBy(TokenRow, { hash: hashOf(given.token) });
      if (known) return known.revokedAt === null;
      await this.withdraw(transaction, given.name, CLI_ACTOR);
      await this.add(transaction, given, CLI_ACTOR);
      return true;
    });
  }

  private exclusively<Result>(
    work: (transaction: EntityManager) => Promise<Result>,
  ): Promise<Result> {
    return this.source.transaction(async (transaction) => {
      await transaction.query('LOCK TABLE tokens IN EXCLUSIVE MODE');
      return work(transaction);
    });
  }

  private async add(transaction: EntityManager, made: NewToken, actor: string): Promise<void> {
    const { name, role, token } = made;
    const time = new Date(this.clock.now());
    await transaction.insert(TokenRow, { hash: hashOf(token), name, role, createdAt: time });
    await this.audit.add(transaction, {
      time,
      actor,
      action: 'create-token',
      detail: { name, role },
    });
  }

  private async withdraw(
    transaction: EntityManager,
    name: string,
    actor: string,
  ): Promise<boolean> {
    const time = new Date(this.clock.now());
    const live = { name, revokedAt: IsNull() };
    const { affected } = await transaction.update(TokenRow, live, { revokedAt: time });
    if (affected)
      await this.audit.add(transaction, { time, actor, action: 'revoke-token', detail: { name } });
    return Boolean(affected);
  }
}
