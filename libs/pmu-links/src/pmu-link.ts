import { isIP } from 'node:net';
import { type Fault, framesPerSecond, type StreamConfig } from '@sunkeel/c37118';
import type { PmuConfig, PmuErrorCounts, PmuHealth } from '@sunkeel/contracts';
import { Connection } from './connection.js';
import { PmuStream, type PmuStreamHandlers } from './pmu-stream.js';
import type { UdpPorts } from './udp-ports.js';

/** The link's time is a count of these, so a stall of this process is not taken for silence. */
const TICK_MS = 250;
const ANSWER_MS = 2000;
const LEAST_BETWEEN_REQUESTS_MS = 250;
const SILENT_MS = 2000;
const SILENT_FRAMES = 3;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;
/** A link that has carried data for this long starts its back-off afresh. */
const STABLE_MS = 5000;

export interface PmuLinkHandlers extends PmuStreamHandlers {
  /** The link failed or was lost. It will be tried again: with `plainly`, in a way that may work. */
  onDown?(cause: string, plainly?: boolean): void;
  /** Asked after each read of a TCP stream. True leaves further frames unread until `resume`. */
  rests?(): boolean;
}

/** Half to all of a doubling delay, so that links which fell together do not return together. */
export function retryDelayMs(failures: number, chance: number): number {
  return (Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** failures) * (1 + chance)) / 2;
}

/** Keeps one device's stream flowing: stop, configuration, start, and again after any failure. */
export class PmuLink {
  readonly errors: PmuErrorCounts = {
    crc: 0,
    sync: 0,
    unconfigured: 0,
    size: 0,
    malformed: 0,
    connection: 0,
  };
  state: PmuHealth['connection'] = 'connecting';
  /** The frames being read may have waited in the socket. */
  rested = false;
  private readonly stream: PmuStream;
  private connection: Connection | undefined;
  private ticker: NodeJS.Timeout | undefined;
  private retry: NodeJS.Timeout | undefined;
  private failure: string | null = null;
  private failures = 0;
  private lastFault: string | null = null;
  private open = false;
  private started = false;
  private heard = 0;
  private nowMs = 0;
  private heardAtMs = 0;
  private openedAtMs = 0;
  private askedAtMs = -Infinity;
  /** Requests for the configuration that have had no answer; null when none is wanted. */
  private requests: number | null = null;
  /** Whether this connection has asked for the header or CFG-3, which a device need not know. */
  private askedOptional = false;
  /** The device has hung up at such a request, so they are left out. */
  private plain = false;

  /** The header is asked for only if there is a handler for it, and is never waited for. */
  constructor(
    private readonly pmu: PmuConfig,
    private readonly ports: UdpPorts,
    private readonly handlers: PmuLinkHandlers,
  ) {
    this.stream = new PmuStream(pmu.idcode, {
      onConfig: (config, kind) => {
        this.requests = null;
        this.startData();
        handlers.onConfig(config, kind);
      },
      onData: (frame) => {
        this.state = 'streaming';
        this.lastFault = this.failure = null;
        handlers.onData(frame);
      },
      onHeader: (text) => handlers.onHeader?.(text),
      onConfigNeeded: () => this.wantConfig(),
      onFault: (fault, detail) => this.count(fault, detail),
    });
  }

  get config(): StreamConfig | null {
    return this.stream.config;
  }

  /** Why no data comes out. */
  get problem(): string | null {
    const { foreignIdcode, config, holdReason } = this.stream;
    if (this.state === 'streaming') return this.lastFault;
    if (!this.open) return this.failure;
    if (foreignIdcode !== null && this.stream.heard === 0) {
      return `the device sends the IDCODE ${foreignIdcode}, not ${this.pmu.idcode}`;
    }
    if (this.lastFault !== null) return this.lastFault;
    if (this.pmu.transport === 'udp-spontaneous' || (config !== null && holdReason === null)) {
      return 'the device sends no data';
    }
    return `the device has not sent its configuration; is its IDCODE ${this.pmu.idcode}?`;
  }

  /** `stored` serves a UDP device until it sends a configuration, which some never do. */
  start(stored?: StreamConfig): void {
    if (stored) this.stream.assume(stored);
    this.ticker = setInterval(() => this.tick(), TICK_MS);
    this.connect();
  }

  resume(): void {
    this.connection?.resume();
  }

  stop(): void {
    clearInterval(this.ticker);
    clearTimeout(this.retry);
    // Nothing else tells a UDP device that nobody listens.
    if (this.open) this.connection?.sendNow('stop');
    this.connection?.close();
  }

  /** Only a stream that flows over TCP, and owes no answer. */
  private get mayRest(): boolean {
    return this.pmu.transport === 'tcp' && this.state === 'streaming' && this.requests === null;
  }

  private connect(): void {
    const { decoder } = this.stream;
    this.heardAtMs = this.nowMs;
    this.rested = false;
    this.connection = new Connection(this.pmu, this.ports, {
      opened: () => this.beginSession(),
      chunk: (bytes) => decoder.push(bytes),
      rests: () => (this.rested = this.mayRest && this.handlers.rests?.() === true),
      frame: (view, at, size) => decoder.take(view, at, size),
      damage: (badCrc) => this.count(badCrc ? 'crc' : 'sync', 'a datagram is damaged'),
      failed: (cause) =>
        this.fail(cause, this.open && this.requests !== null && this.askedOptional),
    });
  }

  private beginSession(): void {
    this.open = true;
    this.started = false;
    this.state = 'connecting';
    this.lastFault = null;
    this.openedAtMs = this.heardAtMs = this.nowMs;
    if (this.pmu.transport === 'tcp') this.stream.forgetConfig();
    this.connection?.send('stop');
    this.askedOptional = !this.plain && this.handlers.onHeader !== undefined;
    if (this.askedOptional) this.connection?.send('header');
    this.requests = 0;
    this.askForConfig();
  }

  private wantConfig(): void {
    if (this.requests !== null) return;
    this.requests = 0;
    if (this.nowMs - this.askedAtMs >= LEAST_BETWEEN_REQUESTS_MS) this.askForConfig();
  }

  /** The two kinds take turns, since CFG-3 is optional and a large layout may have no CFG-2. */
  private askForConfig(): void {
    const requests = this.requests ?? 0;
    this.requests = requests + 1;
    this.askedAtMs = this.nowMs;
    const cfg3 = !this.plain && (requests % 2 === 0) === this.pmu.cfg3;
    this.askedOptional ||= cfg3;
    this.connection?.send(cfg3 ? 'cfg3' : 'cfg2');
  }

  private startData(): void {
    if (this.started) return;
    this.started = true;
    this.connection?.send('start');
  }

  private tick(): void {
    this.nowMs += TICK_MS;
    if (this.connection === undefined) return;
    if (this.stream.heard !== this.heard) {
      this.heard = this.stream.heard;
      this.heardAtMs = this.nowMs;
      if (this.nowMs - this.openedAtMs >= STABLE_MS) this.failures = 0;
    }
    if (this.open) this.repeatRequest();

    const { config } = this.stream;
    const framesMs = config?.dataRate ? (SILENT_FRAMES * 1000) / framesPerSecond(config) : 0;
    const quietMs = this.nowMs - this.heardAtMs;
    if (this.open && quietMs > Math.max(SILENT_MS, framesMs)) this.state = 'silent';
    // The grace period: a device gets the time to ignore one request and answer the next.
    const graceMs = this.open && !this.started ? 2 * ANSWER_MS : 0;
    if (quietMs > Math.max(this.pmu.timeoutSeconds * 1000, framesMs, graceMs)) this.timeOut();
  }

  private repeatRequest(): void {
    if (this.requests === null) return;
    if (this.requests > 0 && this.nowMs - this.askedAtMs <= ANSWER_MS) return;
    // A device that never tells its configuration may still obey "start".
    if (this.requests > 0 && this.config !== null && this.pmu.transport !== 'tcp') this.startData();
    this.askForConfig();
  }

  private timeOut(): void {
    const { transport, timeoutSeconds, host } = this.pmu;
    // Listening costs nothing, and closing the port would lose the first frames that come. Only a
    // host name has anything to gain from it: it is looked up again.
    if (this.open && transport === 'udp-spontaneous' && isIP(host) !== 0) return;
    const cause = this.open ? this.problem : null;
    this.connection?.close();
    this.fail(cause ?? `no answer within ${timeoutSeconds} s`);
  }

  private fail(cause: string, atOptionalRequest = false): void {
    // If plain requests get no configuration either, the device may have only CFG-3.
    if (this.open && this.requests !== null) this.plain = atOptionalRequest;
    this.stream.decoder.flush();
    this.connection = undefined;
    this.open = false;
    this.state = 'disconnected';
    this.failure = cause;
    this.errors.connection++;
    this.retry = setTimeout(() => this.connect(), retryDelayMs(this.failures++, Math.random()));
    this.handlers.onDown?.(cause, atOptionalRequest);
  }

  private count(fault: Fault, detail: string): void {
    this.errors[fault]++;
    this.lastFault = detail;
  }
}
