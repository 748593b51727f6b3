import rateLimit from '@fastify/rate-limit';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyRequest } from 'fastify';
import type { Caller } from '@sunkeel/contracts';
import { TokenRepository } from '@sunkeel/record';
import { RequestCounts } from './request-counts.js';

const callers = new WeakMap<FastifyRequest, Promise<Caller | null>>();

/** Whose token the request carries, as the store has it now. */
export function identify(request: FastifyRequest, tokens: TokenRepository): Promise<Caller | null> {
  const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  return token ? tokens.identify(token) : Promise.resolve(null);
}

/** It is looked up once for each request, so a revocation holds at once. */
export function callerOf(request: FastifyRequest, tokens: TokenRepository): Promise<Caller | null> {
  const caller = callers.get(request) ?? identify(request, tokens);
  callers.set(request, caller);
  return caller;
}

/**
 * Limits the rate of each token, and of each address for requests without a good one.
 * So nobody else's flood, even from behind the same proxy, keeps an operator from a stop.
 */
export async function admitRequests(app: NestFastifyApplication, perMinute: number): Promise<void> {
  const tokens = app.get(TokenRepository);
  await app.register(rateLimit, {
    store: RequestCounts,
    max: perMinute,
    timeWindow: '1 minute',
    keyGenerator: async (request) => {
      const caller = await callerOf(request, tokens).catch(() => null);
      return caller ? `token ${caller.name}` : request.ip;
    },
  });
  app
    .getHttpAdapter()
    .getInstance()
    .addHook('onRequest', async (_, reply) => {
      reply.header('x-content-type-options', 'nosniff');
    });
}
