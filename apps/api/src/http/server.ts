import type { AddressInfo } from 'node:net';
import type { DynamicModule } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { type Environment, InputError } from '@sunkeel/contracts';
import {
  listenOn,
  NEST_OPTIONS,
  type RunningService,
  tlsIdentity,
  urlHost,
} from '@sunkeel/platform';
import { admitRequests } from '../access/admission.js';
import { serveConsole } from './console-files.js';
import { describeApi } from './openapi.js';
import { sendProblem } from './problem.filter.js';

const DEFAULT_PORT = 8080;
const MAX_BODY_BYTES = 64 * 1024;
const MAX_PARAMETER_LENGTH = 200;
const REQUEST_TIMEOUT_MS = 30_000;

export interface RunningApi extends RunningService {
  url: string;
}

export async function serveHttp(module: DynamicModule, env: Environment): Promise<RunningApi> {
  const https = tlsIdentity(env);
  const adapter = new FastifyAdapter({
    ...(https && { https }),
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: REQUEST_TIMEOUT_MS,
    forceCloseConnections: true,
    frameworkErrors: (error: Error, _: unknown, reply: FastifyReply) => sendProblem(reply, error),
    routerOptions: { maxParamLength: MAX_PARAMETER_LENGTH },
  });
  const app = await NestFactory.create<NestFastifyApplication>(module, adapter, {
    ...NEST_OPTIONS,
    bodyParser: false,
  });
  try {
    await admitRequests(app, env.SUNKEEL_HTTP_REQUESTS_PER_MINUTE);
    acceptJson(adapter.getInstance());
    describeApi(app);
    serveConsole(adapter.getInstance());
    const choice = { chosen: env.SUNKEEL_HTTP_PORT, preferred: DEFAULT_PORT };
    await listenOn(choice, (port) => app.listen(port, env.SUNKEEL_HTTP_HOST));
  } catch (error) {
    await app.close();
    throw error;
  }
  const { port } = app.getHttpServer().address() as AddressInfo;
  const url = `${https ? 'https' : 'http'}://${urlHost(env.SUNKEEL_HTTP_HOST)}:${port}`;
  return { url, close: () => app.close() };
}

/** JSON under any content type, and an empty body as none: a stop must not fail on a formality. */
function acceptJson(server: FastifyInstance): void {
  const parse = server.getDefaultJsonParser('error', 'error');
  server.removeAllContentTypeParsers();
  server.addContentTypeParser<string>('*', { parseAs: 'string' }, (request, body, done) => {
    if (body.trim() === '') return done(null, undefined);
    return parse(request, body, (error, json) =>
      done(error && new InputError('The body is not valid JSON.'), json),
    );
  });
}
