import {
  QueryClient,
  useQuery,
  type UseQueryOptions,
  type UseQueryResult,
} from '@tanstack/react-query';
import type { LiveKind, Page } from '@sunkeel/contracts';
import type { UrlParameters } from '../state/address.js';
import { token } from '../state/token.js';
import { get } from './client.js';

const RETRY_MS = 2000;
/** However busy the live feed is, it reloads a query no more often than this. */
const RELOAD_EVERY_MS = 300;

declare module '@tanstack/react-query' {
  interface Register {
    /** `reloadOn` lists the kinds of message in the live feed that outdate the query. */
    queryMeta: { reloadOn: readonly LiveKind[] };
  }
}

/** A failed query is retried for as long as it is shown, and keeps its last data meanwhile. */
export type Query<Data> = Pick<UseQueryResult<Data>, 'data' | 'failureReason'>;

// A site's network may have no internet, so the browser's idea of being offline is ignored. It
// would also hold an operator's order back, and send it later unasked.
export const queryClient = new QueryClient({
  defaultOptions: {
    // Nothing is cached between views, so that none opens on an old state of the site.
    queries: { networkMode: 'always', retry: true, retryDelay: RETRY_MS, gcTime: 0 },
    mutations: { networkMode: 'always' },
  },
});
token.subscribe(() => queryClient.clear());

const outdated = new WeakSet();

/** After a `reset`, anything may have changed. */
export function markOutdated(kind: LiveKind | 'reset'): void {
  for (const query of queryClient.getQueryCache().getAll()) {
    if (kind === 'reset' || query.meta?.reloadOn.includes(kind)) outdated.add(query);
  }
  // The server is back, so failed queries need not wait for their next retry.
  if (kind === 'reset')
    void queryClient.refetchQueries({ predicate: ({ state }) => state.fetchFailureCount > 0 });
}

// A request under way may miss the change, and a busy feed would cancel every request that it
// replaced. So an outdated query finishes its request, and then makes another.
setInterval(() => {
  void queryClient.refetchQueries({
    fetchStatus: 'idle',
    predicate: (query) => outdated.delete(query),
  });
}, RELOAD_EVERY_MS);

interface Refresh {
  everyMs?: number;
  reloadOn?: readonly LiveKind[];
}

function optionsOf<Body>(
  path: string,
  parameters: UrlParameters,
  { everyMs, reloadOn = [] }: Refresh,
): UseQueryOptions<Body> {
  return {
    queryKey: [path, parameters],
    queryFn: () => get<Body>(path, parameters),
    refetchInterval: everyMs,
    meta: { reloadOn },
  };
}

/** What a route of the api answers, kept up to date. */
export function useResource<Body>(
  path: string,
  parameters: UrlParameters,
  refresh: Refresh,
): Query<Body> {
  return useQuery(optionsOf<Body>(path, parameters, refresh));
}

/** The items on the first page of a list, kept up to date. */
export function useItems<Item>(
  path: string,
  parameters: UrlParameters,
  refresh: Refresh,
): Query<Item[]> {
  return useQuery({
    ...optionsOf<Page<Item>>(path, parameters, refresh),
    select: ({ items }) => items,
  });
}
