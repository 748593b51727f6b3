import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { CLOCK_ALARM_KINDS, placesOf, toleranceScale, toMs } from '@sunkeel/contracts';
import { Bus, Health, Log, Routines, ServiceContext } from '@sunkeel/platform';
import { AlarmDebouncer, AlarmRepository, type DeviceStatus } from '@sunkeel/record';
import { IntakeService } from './intake.service.js';

const CHECK_MS = 1000;
const RAISE_AFTER_MS = 2000;
/** A clock is judged by its least delayed message in this time. */
const WINDOW_MS = 4000;
const OFFSETS_KEPT = 5;
/** Delay looks like a clock that is behind, so that gets more room than one that is ahead. */
const BEHIND_MS = 3000;
const CENTRAL_SERVICES = [
  'pdc',
  'detector',
  'estimator',
  'controller',
  'dispatcher',
  'analytics',
  'api',
];

/**
 * Compares every clock that the pdc hears of with its own time, which the PMUs vouch for, and keeps
 * an alarm active for each that is out.
 */
@Injectable()
export class ClockAlarmsService implements OnApplicationBootstrap {
  /** Recent offsets, by "gateway ID" or "service NAME". */
  private readonly offsets = new Map<string, { atMs: number; offsetMs: number }[]>();
  private readonly alarms: AlarmDebouncer;
  private readonly places;

  constructor(
    private readonly context: ServiceContext,
    private readonly intake: IntakeService,
    private readonly routines: Routines,
    alarms: AlarmRepository,
    bus: Bus,
    health: Health,
    log: Log,
  ) {
    this.alarms = new AlarmDebouncer(CLOCK_ALARM_KINDS, RAISE_AFTER_MS, alarms, log);
    this.places = placesOf(context.site);
    bus.subscribe('telemetry', {}, ({ time, fault }, { address: { der }, retained }) => {
      // An inverter that does not answer holds up the gateway's cycle, and so its telemetry.
      if (this.places.has(der) && !retained) this.note(`gateway ${der}`, time, fault !== null);
    });
    bus.subscribe('serviceHealth', {}, ({ service, time }) => {
      if (time && CENTRAL_SERVICES.includes(service)) this.note(`service ${service}`, time, false);
    });
    health.check('clock', () => this.centre().flatMap(({ troubles }) => troubles)[0]?.text ?? null);
  }

  onApplicationBootstrap(): void {
    this.routines.start('clock alarms', CHECK_MS, () =>
      this.alarms.apply([...this.centre(), ...this.gateways()]),
    );
  }

  private note(source: string, time: string, mayBeLate: boolean): void {
    const offsetMs = Date.parse(time) - this.intake.clock.now();
    const kept = this.offsets.get(source) ?? [];
    kept.push({ atMs: performance.now(), offsetMs: mayBeLate ? Math.max(0, offsetMs) : offsetMs });
    if (kept.length > OFFSETS_KEPT) kept.shift();
    this.offsets.set(source, kept);
  }

  private recent(source: string): { atMs: number; offsetMs: number }[] {
    const sinceMs = performance.now() - WINDOW_MS;
    return (this.offsets.get(source) ?? []).filter(({ atMs }) => atMs > sinceMs);
  }

  /** How far the source's clock is out, in words. Null when it is right, or was not heard lately. */
  private errorOf(source: string): string | null {
    const { site, clock } = this.context;
    const recent = this.recent(source).map(({ offsetMs }) => offsetMs);
    const offsetMs = Math.max(...recent);
    const wallMs = offsetMs / toleranceScale(clock);
    const out = wallMs > toMs(site.concentration.aheadSeconds) || wallMs < -BEHIND_MS;
    return recent.length > 0 && out ? inWords(offsetMs) : null;
  }

  private centre(): DeviceStatus[] {
    const { stepMs } = this.intake.clock;
    return CENTRAL_SERVICES.map((subject) => {
      const error = this.errorOf(`service ${subject}`);
      let text = error && `The clock of the ${subject} service is ${error}.`;
      // The other services may share the pdc's machine, and one alarm is enough.
      if (stepMs !== 0) {
        const step = `The pdc's clock has stepped ${inWords(stepMs)}, and the PMUs' time has not.`;
        text = subject === 'pdc' ? step : null;
      }
      const feeder = this.context.site.feeders[0].id;
      return { feeder, subject, troubles: text ? [{ kind: 'centre-clock', text }] : [] };
    });
  }

  private gateways(): DeviceStatus[] {
    return [...this.places].map(([subject, { feeder }]) => {
      const error = this.errorOf(`gateway ${subject}`);
      const text = `The clock of the gateway of ${subject} is ${error}, so its telemetry is not used.`;
      return {
        feeder: feeder.id,
        subject,
        troubles: error ? [{ kind: 'gateway-clock', text }] : [],
      };
    });
  }
}

function inWords(offsetMs: number): string {
  return `${Math.round(Math.abs(offsetMs) / 1000)} s ${offsetMs > 0 ? 'ahead' : 'behind'}`;
}
