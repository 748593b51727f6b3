import { isDeepStrictEqual } from 'node:util';
import {
  type AckMessage,
  type CommandMessage,
  type DerPlace,
  floorTo,
  isoTime,
  type Limits,
  limitsOf,
  type LocalStop,
  rampLimitKw,
  type TelemetryMessage,
  TYPICAL_RESPONSE,
  withLimits,
  withResponse,
} from '@sunkeel/contracts';
import { BatteryDriver, type OperatingState } from '@sunkeel/der-control';
import { type Equipment, REVERSION_SECONDS, tooSlowForLimit } from '@sunkeel/inverters';
import { type HeldCommand, Lease, type TimeSource } from './lease.js';
import { tightened } from './limits.js';
import { TargetLease } from './target-lease.js';
import { Tracking } from './tracking.js';

/** The longest `fault` or `detail` that the messages allow. */
export const MAX_TEXT = 500;
/** Ticks and steady time differ by less than this unless the wall clock was stepped. */
const STEP_MS = 1500;
/** A ramp-out is given up after this many times the time that the battery's full power would take. */
const LONGEST_RAMP_OUT = 3;

const NO_LIMITS = 'the command has no limits, and the gateway has no copy of the site file';
const NOT_RELEASED = 'the gateway holds a stop that nobody has released';

/** All that a gateway decides, with no socket, file or timer of its own. */
export class Agent {
  /** A stop given at the gateway. It holds beside the centre's, and each is released on its own. */
  localStop: LocalStop | null = null;
  readonly targets: TargetLease;
  /** Those applied. Null until a gateway with no copy of the site file has the centre's. */
  private limits: Limits | null;
  private readonly siteLimits: Limits | null;
  private readonly lease: Lease;
  private readonly driver: BatteryDriver;
  private readonly tracking: Tracking;
  private readonly cycleMs: number;
  private previous: { tickMs: number; steadyMs: number } | null = null;
  private shuttingDown = false;
  /** In steady time. Null while no ramp-out is under way. */
  private rampOutEndsMs: number | null = null;

  /** `ownLimits` are those of a gateway's own file. The ratings of `place` then follow the centre's. */
  constructor(
    private readonly place: DerPlace,
    private readonly equipment: Equipment,
    private readonly time: TimeSource,
    held: HeldCommand | null = null,
    private readonly ownLimits?: Partial<Limits>,
  ) {
    this.limits = this.siteLimits = ownLimits ? null : limitsOf(place);
    this.lease = new Lease(time, held);
    this.targets = new TargetLease(time);
    const der = withResponse(place.zone.der, TYPICAL_RESPONSE);
    this.driver = new BatteryDriver(
      place.feeder.policy,
      der,
      equipment.reversionSeconds ?? REVERSION_SECONDS,
    );
    this.tracking = new Tracking(der.batteryKw, der.response, der.cycleSeconds);
    this.cycleMs = 1000 * (der.cycleSeconds ?? 1);
    this.applyLimits();
  }

  get stopped(): boolean {
    return this.localStop !== null || this.held?.command.action === 'stop';
  }

  /** Why the battery is too slow for the ramp limit in force, or null. */
  get tooSlow(): string | null {
    return this.limits && tooSlowForLimit(withLimits(this.place.zone.der, this.limits));
  }

  /** Whether its feeder has the ramp limit on the sum of its zones. */
  get dispatched(): boolean {
    return this.limits?.limitAt === 'feeder';
  }

  /** Changes, as an object, whenever a command is taken. */
  get held(): HeldCommand | null {
    return this.lease.held;
  }

  receive(command: CommandMessage, retained = false): AckMessage {
    const { id, sequence, renewal, windowSeconds } = command;
    const ack = { id, sequence, renewal, time: isoTime(this.time.nowMs()) };
    const refusal = retained ? 'retained' : this.lease.refusalOf(command);
    const stop = command.action === 'stop';
    const unable =
      this.equipment.unable ?? (stop || command.limits || this.limits ? null : NO_LIMITS);
    // A stop is latched even so, to hold if the battery becomes controllable.
    if (refusal === null && (unable === null || stop)) {
      this.lease.take(command);
      this.applyLimits();
    }
    if (refusal === 'unable') return { ...ack, status: 'refused', refusal, detail: NOT_RELEASED };
    if (unable !== null && (refusal === null || refusal === 'repeated')) {
      return { ...ack, status: 'refused', refusal: 'unable', detail: unable.slice(0, MAX_TEXT) };
    }
    if (refusal === 'expired' || refusal === 'older') {
      return { ...ack, status: 'refused', refusal, detail: this.standing() };
    }
    if (refusal !== null) return { ...ack, status: 'refused', refusal };
    return { ...ack, status: 'applied', windowSeconds };
  }

  /** Read, decide, write, measure. Call it early in each cycle. */
  async cycle(tickMs: number): Promise<TelemetryMessage> {
    const { equipment, driver } = this;
    const cycles = this.cyclesSincePrevious(tickMs);
    const [pv, battery] = await Promise.all([equipment.readPvKw(), equipment.readBattery()]);
    const readings = {
      pvKw: pv.value,
      batteryKw: (await equipment.readBatteryKw()).value,
      battery,
    };
    const operating = this.operatingState();
    const sequence = operating.state === 'fallback' ? null : (this.held?.command.sequence ?? null);
    const stop = { centre: this.held?.command.action === 'stop', local: this.localStop };
    const ready = this.takesTargets(operating);
    const target = ready ? this.targets.current : null;
    const setpoint = driver.decide({ ...operating, target }, readings, cycles);
    const askedKw = setpoint && (this.tracking.reversed ? 0 : setpoint.batteryKw);
    const writeFault = askedKw === null ? null : await equipment.setBatteryKw(askedKw);
    const taken = askedKw !== null && writeFault === null;
    const setpointKw = taken ? roundedToWatts(equipment.toldKw ?? askedKw) : null;
    const releaseFault = operating.state === 'monitoring' ? await this.release() : null;
    if (setpointKw !== null) driver.written(setpointKw);
    else if (setpoint) driver.notWritten(readings);
    // A battery that answers at once has moved already, and telemetry is to show this second's power.
    const measured = await equipment.readBatteryKw();
    const trackingFault = this.tracking.check(setpointKw, measured.value, measured.uncertainty);
    const faults = [
      battery.fault ?? writeFault ?? releaseFault ?? measured.fault ?? trackingFault,
      pv.fault,
    ];
    return {
      time: isoTime(floorTo(tickMs, 1000)),
      state: operating.state,
      windowSeconds: operating.windowSeconds,
      sequence,
      pvKw: pv.value,
      batteryKw: measured.value,
      setpointKw,
      soc: battery.soc,
      limitedBy: setpoint?.limitedBy ?? null,
      fault: faults.filter(Boolean).join('; ').slice(0, MAX_TEXT) || null,
      limits: this.limits,
      // The other batteries make up for one that has a fault.
      ...(ready && taken && !trackingFault && { target: target ? 'following' : 'ready' }),
      ...(operating.state === 'stopped' && { stop }),
    };
  }

  /** Writes 0 kW for a stop, without waiting for the next cycle, which reports any fault. */
  async halt(): Promise<void> {
    if (this.stopped && (await this.equipment.readBattery()).drivable)
      await this.equipment.setBatteryKw(0);
  }

  /** For a shutdown: the coming cycles bring the battery to 0 kW at the ramp limit. */
  rampOut(): void {
    this.shuttingDown = true;
  }

  get rampedOut(): boolean {
    return this.shuttingDown && (!this.driver.working || this.rampOutOverdue);
  }

  /** Hands the battery back from 0 kW, where a stop keeps it. Gives the fault, or null. */
  async park(): Promise<string | null> {
    const { equipment } = this;
    if (this.operatingState().state === 'monitoring') return this.release();
    const battery = await equipment.readBattery();
    if (!battery.drivable) return battery.fault;
    return (await equipment.setBatteryKw(0)) ?? (this.stopped ? null : this.release());
  }

  /** Writes nothing to a battery that was never driven. */
  private async release(): Promise<string | null> {
    return (await this.equipment.release?.()) ?? null;
  }

  private applyLimits(): void {
    const centre = this.held?.command.limits;
    const own = this.ownLimits ?? this.siteLimits!;
    const limits = centre ? tightened(centre, own) : (this.siteLimits ?? this.limits);
    if (limits === null || isDeepStrictEqual(limits, this.limits)) return;
    this.limits = limits;
    // The equipment judges its readings by these.
    const { pvKw, batteryKw } = centre ?? limits;
    const shared = Object.assign(this.place.zone.der, { pvKw, batteryKw });
    const der = withResponse(withLimits(shared, limits), TYPICAL_RESPONSE);
    this.driver.reconfigure(limits.policy, der);
    this.tracking.ratingKw = der.batteryKw;
  }

  private get rampOutOverdue(): boolean {
    return this.time.steadyMs() >= (this.rampOutEndsMs ?? Infinity);
  }

  /** A stop, shadow, a ramp-out and an operator's window all outrank a target. */
  private takesTargets({ state, rampOut }: OperatingState): boolean {
    const manual = state === 'leased' && this.held?.command.reason.code === 'manual';
    return this.dispatched && state !== 'stopped' && state !== 'monitoring' && !rampOut && !manual;
  }

  private operatingState(): OperatingState {
    const commanded = this.commandedState();
    const letGo = this.held?.command.letGo;
    if (commanded.state === 'stopped' || !(letGo || this.shuttingDown)) {
      this.rampOutEndsMs = null;
      return commanded;
    }
    if (commanded.state === 'monitoring' || (letGo && !this.driver.working)) {
      return { state: 'monitoring', windowSeconds: 1 };
    }
    const der = withLimits(this.place.zone.der, this.limits ?? {});
    const longestMs = (LONGEST_RAMP_OUT * 60_000 * der.batteryKw) / rampLimitKw(der);
    this.rampOutEndsMs ??= this.time.steadyMs() + longestMs;
    const atOnce = letGo === 'now' || this.rampOutOverdue;
    return { state: commanded.state, windowSeconds: 1, rampOut: atOnce ? 'now' : 'ramp' };
  }

  private commandedState(): OperatingState {
    if (this.stopped) return { state: 'stopped', windowSeconds: 1 };
    const { feeder } = this.place;
    const command = this.held?.command;
    if (!command || !this.limits) {
      return feeder.mode === 'shadow'
        ? { state: 'monitoring', windowSeconds: 1 }
        : { state: 'initial', windowSeconds: feeder.control.initialWindowSeconds };
    }
    // The centre does not renew a command to let go.
    return this.lease.lapsed && !command.letGo
      ? { state: 'fallback', windowSeconds: this.limits.fallbackWindowSeconds }
      : { state: 'leased', windowSeconds: command.windowSeconds };
  }

  /** What someone needs to know to see why a command was refused. */
  private standing(): string {
    const clock = `the gateway's clock reads ${isoTime(this.time.nowMs())}`;
    if (!this.held) return clock;
    const { command, stoppedAt } = this.held;
    const stop = stoppedAt === null ? '' : `, a stop issued at ${isoTime(Date.parse(stoppedAt))}`;
    return `holds sequence ${command.sequence}, renewal ${command.renewal}${stop}; ${clock}`;
  }

  private cyclesSincePrevious(tickMs: number): number {
    const { previous } = this;
    const steadyMs = this.time.steadyMs();
    this.previous = { tickMs, steadyMs };
    if (!previous) return 1;
    const [byTicks, bySteady] = [tickMs - previous.tickMs, steadyMs - previous.steadyMs];
    const elapsedMs = Math.abs(byTicks - bySteady) < STEP_MS ? byTicks : bySteady;
    return Math.max(1, Math.round(elapsedMs / this.cycleMs));
  }
}

function roundedToWatts(powerKw: number): number {
  return Math.round(powerKw * 1000) / 1000 + 0;
}
