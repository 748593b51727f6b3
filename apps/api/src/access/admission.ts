import rateLimit from '@fastify/rate-limit';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { CallersService, isStop } from './callers.service.js';
import { RequestCounts } from './request-counts.js';

/**
 * Limits the rate of each token, and of each address for requests without a good one.
 * So nobody else's flood, even from behind the same proxy, keeps an operator from a stop.
 */
export async function admitRequests(app: NestFastifyApplication, perMinute: number): Promise<void> {
  const callers = app.get(CallersService);
  await app.register(rateLimit, {
    store: RequestCounts,
    // An operator's own flood, as from a faulty script, must not keep them from a stop either.
    allowList: async (request) => {
      const caller = isStop(request) && (await callers.of(request).caller.catch(() => null));
      return Boolean(caller && caller.role !== 'viewer');
    },
    max: perMinute,
    timeWindow: '1 minute',
    keyGenerator: async (request) => {
      const caller = await callers.of(request).caller.catch(() => null);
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
