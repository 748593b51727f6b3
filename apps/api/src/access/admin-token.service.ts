import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Log, ServiceContext } from '@sunkeel/platform';
import { TokenRepository } from '@sunkeel/record';

const ADVISED_LENGTH = 16;

/** Puts SUNKEEL_ADMIN_TOKEN in the store before the first request. */
@Injectable()
export class AdminTokenService implements OnModuleInit {
  constructor(
    private readonly context: ServiceContext,
    private readonly tokens: TokenRepository,
    private readonly log: Log,
  ) {}

  async onModuleInit(): Promise<void> {
    const token = this.context.env.SUNKEEL_ADMIN_TOKEN;
    if (token === undefined) return;
    if (token.length < ADVISED_LENGTH)
      this.log.warn('SUNKEEL_ADMIN_TOKEN is short enough to guess');
    if (!(await this.tokens.adopt({ name: 'admin', role: 'admin', token }))) {
      this.log.warn('SUNKEEL_ADMIN_TOKEN was revoked and does not work; set a new one');
    }
  }
}
