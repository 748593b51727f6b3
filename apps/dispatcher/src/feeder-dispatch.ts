import {
  type DispatchMessage,
  type FeederConfig,
  feederLimitKw,
  floorTo,
  isoTime,
  type TargetMessage,
  type TelemetryMessage,
  toMs,
  type ZoneConfig,
} from '@sunkeel/contracts';
import { FeederController, type ZoneReport } from '@sunkeel/der-control';

/** One lost message is bridged, and a second one is not. */
const FRESH_MS = 2500;
/** After a longer pause the recent outputs are unknown, and a new controller starts from the measured outputs. */
const LONGEST_PAUSE_MS = 10_000;

interface Received<Value> {
  value: Value;
  /** By the dispatcher's clock, so that a gateway's wrong one does no harm. */
  atMs: number;
}

interface Zone {
  config: ZoneConfig;
  telemetry?: Received<TelemetryMessage>;
  /** Into the zone, by its PMU or meter. */
  powerKw?: Received<number>;
}

export interface Round {
  targets: Map<string, TargetMessage>;
  status: DispatchMessage;
}

/** Gathers a feeder's readings, and makes a round of targets from them once a second. */
export class FeederDispatch {
  private readonly zones: Zone[];
  private readonly byDer = new Map<string, Zone>();
  private readonly byId = new Map<string, Zone>();
  private controller: FeederController | null = null;
  private roundSecondMs = NaN;

  constructor(
    readonly feeder: FeederConfig,
    private readonly dispatcher: string,
  ) {
    this.zones = feeder.zones.map((config) => ({ config }));
    for (const zone of this.zones) {
      this.byId.set(zone.config.id, zone);
      if (zone.config.der) this.byDer.set(zone.config.der.id, zone);
    }
  }

  receiveTelemetry(der: string, value: TelemetryMessage, atMs: number): void {
    this.byDer.get(der)!.telemetry = { value, atMs };
  }

  receivePower(zoneId: string, value: number, atMs: number): void {
    const zone = this.byId.get(zoneId);
    if (zone) zone.powerKw = { value, atMs };
  }

  /** Whether every zone that is being heard has been heard in this second. */
  complete(nowMs: number): boolean {
    const secondMs = floorTo(nowMs, 1000);
    return this.zones.every(({ telemetry, powerKw }) => {
      const latest = fresh(telemetry, nowMs) ?? fresh(powerKw, nowMs);
      return !latest || latest.atMs >= secondMs;
    });
  }

  /** Null when this second has had its round. */
  round(nowMs: number): Round | null {
    const secondMs = floorTo(nowMs, 1000);
    if (secondMs === this.roundSecondMs) return null;
    const pauseMs = secondMs - this.roundSecondMs;
    if (!(Math.abs(pauseMs) <= LONGEST_PAUSE_MS)) this.controller = null;
    else if (pauseMs > FRESH_MS) this.skip(pauseMs / 1000 - 1);
    this.roundSecondMs = secondMs;
    const limitKw = feederLimitKw(this.feeder);
    const { reportingSeconds } = this.feeder.detection;
    this.controller ??= new FeederController(this.feeder, { reportingSeconds });

    const reports = this.zones.map((zone) => this.reportOf(zone, nowMs));
    const { dispatcher } = this;
    const targets = new Map<string, TargetMessage>();
    for (const [n, target] of this.controller.step(reports).entries()) {
      const { config, telemetry } = this.zones[n];
      if (target)
        targets.set(config.der!.id, { dispatcher, time: telemetry!.value.time, ...target });
    }
    const status = {
      dispatcher,
      time: isoTime(secondMs),
      limitKw,
      targets: targets.size,
      unseenZones: reports.filter(({ telemetry, zoneKw }) => !telemetry && zoneKw === null).length,
    };
    return { targets, status };
  }

  /** The controller counts calls, so it is given each missed second, as one of which nothing is known. */
  private skip(seconds: number): void {
    const unseen = this.zones.map(() => ({ telemetry: null, zoneKw: null }));
    for (let k = 0; k < seconds; k++) this.controller?.step(unseen);
  }

  private reportOf(zone: Zone, nowMs: number): ZoneReport {
    const periodMs = toMs(this.feeder.detection.reportingSeconds);
    const zoneKw = fresh(zone.powerKw, nowMs, FRESH_MS + periodMs)?.value ?? null;
    return { telemetry: fresh(zone.telemetry, nowMs)?.value ?? null, zoneKw };
  }
}

function fresh<Value>(
  received: Received<Value> | undefined,
  nowMs: number,
  maxAgeMs = FRESH_MS,
): Received<Value> | undefined {
  return received && Math.abs(nowMs - received.atMs) <= maxAgeMs ? received : undefined;
}
