import { PlatformModule, type ServiceContext } from '@sunkeel/platform';
import { ApiModule } from './api.module.js';
import { type RunningApi, serveHttp } from './http/server.js';

export type { RunningApi };

/** Serves the record and takes operators' orders, over REST and in the console. */
export function startApi(context: ServiceContext): Promise<RunningApi> {
  const imports = [PlatformModule.forRoot('api', context)];
  return serveHttp({ module: ApiModule, imports }, context.env);
}
