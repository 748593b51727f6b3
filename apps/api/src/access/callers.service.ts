import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { Caller } from '@sunkeel/contracts';
import { Routines, within } from '@sunkeel/platform';
import { NO_ANSWER, TokenRepository } from '@sunkeel/record';

/** Nearly every request starts with this query, so a frozen database is answered 503 this soon. */
const LOOKUP_MS = 4000;
const STOP_LOOKUP_MS = 250;
const REFRESH_MS = 1000;

interface Admission {
  /** By `performance.now()`. */
  receivedAtMs: number;
  caller: Promise<Caller | null>;
}

export function isStop({ method, routeOptions }: FastifyRequest): boolean {
  return method === 'PUT' && routeOptions.url?.endsWith('/stop') === true;
}

/** Finds whose token a request carries. */
@Injectable()
export class CallersService implements OnApplicationBootstrap {
  private readonly admissions = new WeakMap<FastifyRequest, Admission>();
  private remembered: (token: string) => Caller | undefined = () => undefined;

  constructor(
    private readonly tokens: TokenRepository,
    private readonly routines: Routines,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const refresh = async (): Promise<void> =>
      void (this.remembered = await this.tokens.snapshot());
    await refresh();
    this.routines.start('tokens', REFRESH_MS, refresh);
  }

  /** It is looked up once for each request, so a revocation holds at once. */
  of(request: FastifyRequest): Admission {
    const admission = this.admissions.get(request) ?? {
      receivedAtMs: performance.now(),
      caller: this.lookUp(request),
    };
    this.admissions.set(request, admission);
    return admission;
  }

  /** A stop, and nothing else, is let in on the tokens last read when the database does not answer. */
  async lookUp(request: FastifyRequest): Promise<Caller | null> {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (!token) return null;
    const lookup = within(LOOKUP_MS, NO_ANSWER, this.tokens.identify(token));
    if (!isStop(request)) return lookup;
    return within(STOP_LOOKUP_MS, NO_ANSWER, lookup).catch(() => this.remembered(token) ?? lookup);
  }
}
