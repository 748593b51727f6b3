const MAX_KEYS = 5000;

type Callback = (error: Error | null, count: { current: number; ttl: number }) => void;

/** The rate limiter's store. Its own goes by the wall clock, and after a step back never resets. */
export class RequestCounts {
  private readonly windows = new Map<string, { current: number; startMs: number }>();

  incr(key: string, done: Callback, windowMs = 60_000): void {
    const nowMs = performance.now();
    let window = this.windows.get(key);
    if (!window || nowMs - window.startMs >= windowMs) window = { current: 0, startMs: nowMs };
    // The map is kept in order of use, so that the key which goes is the longest unused.
    this.windows.delete(key);
    this.windows.set(key, window);
    if (this.windows.size > MAX_KEYS) this.windows.delete(this.windows.keys().next().value!);
    done(null, { current: ++window.current, ttl: Math.ceil(window.startMs + windowMs - nowMs) });
  }

  child(): RequestCounts {
    return new RequestCounts();
  }
}
