import type { RunningService, ServiceContext } from '@sunkeel/platform';

type Starter = (context: ServiceContext) => Promise<RunningService>;

/** Each is loaded only when it is run, so a gateway loads no database driver. */
export const SERVICES = {
  pdc: async () => (await import('../../../pdc/src/index.js')).startPdc,
  detector: async () => (await import('../../../detector/src/index.js')).startDetector,
  estimator: async () => (await import('../../../estimator/src/index.js')).startEstimator,
  controller: async () => (await import('../../../controller/src/index.js')).startController,
  dispatcher: async () => (await import('../../../dispatcher/src/index.js')).startDispatcher,
  analytics: async () => (await import('../../../analytics/src/index.js')).startAnalytics,
  api: async () => (await import('../../../api/src/index.js')).startApi,
  gateway: async () => (await import('../../../gateway/src/index.js')).startGateway,
} satisfies Record<string, () => Promise<Starter>>;

export type ServiceName = keyof typeof SERVICES | 'simulator';

export const SERVICE_NAMES = [...Object.keys(SERVICES), 'simulator'];
