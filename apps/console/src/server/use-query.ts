import { useEffect, useRef, useState } from 'react';
import type { LiveKind } from '@sunkeel/contracts';
import { news } from './live.js';

const RETRY_MS = 2000;
/** The least pause between two loads, however much news comes. */
const PAUSE_MS = 300;

export interface Query<Data> {
  /** Undefined while loading. It outlasts a failed refresh. */
  data?: Data;
  error?: string;
}

interface Refresh {
  everyMs?: number;
  /** The kinds of news that call for a new load. */
  on?: readonly LiveKind[];
}

/** Loads anew whenever the key changes, and keeps the data fresh, one request at a time. */
export function useQuery<Data>(
  key: unknown,
  load: () => Promise<Data>,
  refresh: Refresh = {},
): Query<Data> {
  const name = JSON.stringify(key);
  const [state, setState] = useState<Query<Data> & { name?: string }>({});
  const latest = useRef({ load, ...refresh });
  useEffect(() => {
    latest.current = { load, ...refresh };
  });

  useEffect(() => {
    let [ended, busy, outdated] = [false, false, false];
    let timer: number | undefined;
    const runIn = (delayMs: number | undefined): void => {
      clearTimeout(timer);
      if (delayMs !== undefined) timer = setTimeout(() => void run(), delayMs);
    };
    const run = async (): Promise<void> => {
      if (document.hidden) return runIn(PAUSE_MS);
      [busy, outdated] = [true, false];
      const outcome: Query<Data> = await latest.current.load().then(
        (data) => ({ data }),
        (error: Error) => ({ error: error.message }),
      );
      busy = false;
      if (ended) return;
      setState((last) => ({ name, data: last.name === name ? last.data : undefined, ...outcome }));
      if (outcome.error !== undefined) runIn(RETRY_MS);
      else runIn(outdated ? PAUSE_MS : latest.current.everyMs);
    };
    const unsubscribe = news.subscribe(() => {
      const { kind } = news.value;
      if (outdated || (kind !== 'reset' && !latest.current.on?.includes(kind))) return;
      outdated = true;
      if (!busy) runIn(PAUSE_MS);
    });
    void run();
    return () => {
      ended = true;
      clearTimeout(timer);
      unsubscribe();
    };
  }, [name]);

  return state.name === name ? state : {};
}
