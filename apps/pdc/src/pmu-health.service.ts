import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { type DataFrame, framesPerSecond } from '@sunkeel/c37118';
import { isoTime, type PmuHealth, type PmuSignals } from '@sunkeel/contracts';
import { Bus, Clock, Log, Metrics, Routines } from '@sunkeel/platform';
import { type Device, IntakeService } from './intake.service.js';

const REPORT_MS = 2000;
/** Rate, completeness and latency are taken over this many reports. */
const WINDOW_REPORTS = 5;
/** Reports go out this many at a time, so that frames are read in between. */
const PMUS_AT_ONCE = 10;

type Snapshot = Device['input']['sums'] & { nowMs: number; received: number };

const COUNTERS = {
  frames: ['pmu_frames_total', 'Data frames decoded'],
  timing: ['pmu_mistimed_frames_total', 'Frames that were late, repeated, absent or badly stamped'],
  screened: ['pmu_screened_frames_total', 'Frames refused by screening'],
  errors: ['pmu_errors_total', 'Undecodable input and lost links'],
} as const;

function signalsOf(frame: DataFrame): PmuSignals {
  const known = (value: number): number | null =>
    Number.isFinite(value) ? Number(value.toPrecision(7)) : null;
  return {
    time: isoTime(Math.round(frame.timeMs)),
    stations: frame.config.stations.map((station, s) => ({
      name: station.name,
      frequencyHz: known(frame.frequencyHz(s)),
      phasors: station.phasors.map(({ name, kind }, p) => ({
        name,
        kind,
        magnitude: known(frame.magnitude(s, p)),
        angleDeg: known((frame.angleRad(s, p) * 180) / Math.PI),
      })),
    })),
  };
}

/** Publishes each PMU's health, and keeps the metrics of all together, off the path of a frame. */
@Injectable()
export class PmuHealthService implements OnApplicationBootstrap {
  private readonly windows = new Map<Device, Snapshot[]>();
  private readonly reported = new Map<Device, PmuHealth>();

  constructor(
    private readonly intake: IntakeService,
    private readonly bus: Bus,
    private readonly clock: Clock,
    private readonly metrics: Metrics,
    private readonly routines: Routines,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    for (const [name, help] of Object.values(COUNTERS)) this.metrics.counter(name, help, ['kind']);
    const routine = this.routines.start('pmu-health', REPORT_MS, () => this.report());
    this.bus.onConnect(() => routine.wake());
  }

  private async report(): Promise<void> {
    const { devices } = this.intake;
    for (const [n, device] of devices.entries()) {
      if (n > 0 && n % PMUS_AT_ONCE === 0) await yieldToEventLoop();
      const health = this.healthOf(device);
      const { pmu, problem } = health;
      const before = this.reported.get(device);
      this.reported.set(device, health);
      this.count(health, before);
      if (problem !== null && before?.problem && health.connection !== 'disconnected') {
        this.log.warn("a PMU's data is not used", { pmu, cause: problem });
      }
      if (this.bus.ready) this.bus.publish('pmuHealth', { pmu }, health);
    }
    const streaming = devices.filter(({ link }) => link.state === 'streaming');
    this.metrics.gauge('pmus_streaming', 'PMUs that send data').set(streaming.length);
  }

  private healthOf(device: Device): PmuHealth {
    const { input, link } = device;
    const now = { ...input.sums, nowMs: this.clock.now(), received: input.frames.received };
    const window = [...(this.windows.get(device) ?? []).slice(-WINDOW_REPORTS), now];
    this.windows.set(device, window);
    const ratio = (part: keyof Snapshot, whole: keyof Snapshot, scale = 1): number | null => {
      const divisor = now[whole] - window[0][whole];
      const quotient = (scale * (now[part] - window[0][part])) / divisor;
      return divisor > 0 ? Math.round(quotient * 1000) / 1000 : null;
    };
    return {
      pmu: input.pmu.id,
      connection: link.state,
      lastGoodFrameAt: input.lastGoodMs === null ? null : isoTime(Math.round(input.lastGoodMs)),
      problem: link.problem ?? input.problem,
      configuredRateHz: link.config && framesPerSecond(link.config),
      rateHz: ratio('received', 'nowMs', 1000),
      completeness: ratio('arrived', 'expected'),
      latencyMs: ratio('latencyMs', 'timed'),
      frames: { ...input.frames },
      screened: { ...input.screened },
      errors: { ...link.errors },
      signals: link.state === 'streaming' && device.frame ? signalsOf(device.frame) : undefined,
    };
  }

  private count(health: PmuHealth, before: PmuHealth | undefined): void {
    for (const group of ['frames', 'screened', 'errors'] as const) {
      const earlier: Record<string, number> = before?.[group] ?? {};
      for (const [kind, total] of Object.entries(health[group])) {
        const added = total - (earlier[kind] ?? 0);
        if (added === 0) continue;
        const [name, help] = COUNTERS[group === 'frames' && kind !== 'received' ? 'timing' : group];
        this.metrics.counter(name, help, ['kind']).inc({ kind }, added);
      }
    }
  }
}
