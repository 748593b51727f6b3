import { join } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { PACKAGE_ROOT } from '@sunkeel/platform';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** The console's files, which hold no data and need no token. Each view's address gives its page. */
export function serveConsole(server: FastifyInstance): void {
  const root = join(PACKAGE_ROOT, 'dist/console');
  void server.register(async (scope) => {
    scope.addHook('onRequest', async (_, reply) => {
      reply.headers({ 'content-security-policy': POLICY, 'referrer-policy': 'no-referrer' });
    });
    // An asset's name holds a hash of its content.
    await scope.register(fastifyStatic, {
      root: join(root, 'assets'),
      prefix: '/assets/',
      maxAge: '1y',
      immutable: true,
      suppressWarning: true,
    });
    scope.get('/*', ({ url, headers }, reply) => {
      const isView = url === '/' || (!url.startsWith('/api/') && headers.accept?.includes('html'));
      if (!isView) return reply.callNotFound();
      // A package's files all have one date, so a cached page would outlive an upgrade.
      const uncached = { maxAge: 0, immutable: false, etag: false, lastModified: false };
      return reply.sendFile('index.html', root, uncached);
    });
  });
}
