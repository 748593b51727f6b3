import {
  type AckMessage,
  type CommandMessage,
  type DerPlace,
  floorTo,
  isoTime,
  rampLimitKw,
  type TelemetryMessage,
  TYPICAL_RESPONSE,
  withResponse,
} from '@sunkeel/contracts';
import { BatteryDriver, type OperatingState } from './battery-driver.js';
import type { Equipment } from './equipment.js';
import { type HeldCommand, Lease, type TimeSource } from './lease.js';
import { Tracking } from './tracking.js';

/** The longest `fault` or `detail` that the messages allow. */
export const MAX_TEXT = 500;
/** Ticks and steady time differ by less than this unless the wall clock was stepped. */
const STEP_MS = 1500;
/** A ramp-out is given up after this many times the time that the battery's full power would take. */
const LONGEST_RAMP_OUT = 3;

/** All that a gateway decides, with no socket, file or timer of its own. */
export class Agent {
  private readonly lease: Lease;
  private readonly driver: BatteryDriver;
  private readonly tracking: Tracking;
  private readonly cycleMs: number;
  private previous: { tickMs: number; steadyMs: number } | null = null;
  private shuttingDown = false;
  /** In steady time. Null while no ramp-out is under way. */
  private rampOutEndsMs: number | null = null;

  constructor(
    private readonly place: DerPlace,
    private readonly equipment: Equipment,
    private readonly time: TimeSource,
    held: HeldCommand | null = null,
  ) {
    this.lease = new Lease(time, held);
    const der = withResponse(place.zone.der, TYPICAL_RESPONSE);
    this.driver = new BatteryDriver(place.feeder.policy, der);
    this.tracking = new Tracking(der.batteryKw, der.response, der.cycleSeconds);
    this.cycleMs = 1000 * (der.cycleSeconds ?? 1);
  }

  /** Changes, as an object, whenever a command is taken. */
  get held(): HeldCommand | null {
    return this.lease.held;
  }

  receive(command: CommandMessage, retained = false): AckMessage {
    const { id, sequence, renewal, windowSeconds } = command;
    const ack = { id, sequence, renewal, time: isoTime(this.time.nowMs()) };
    const refusal = retained ? 'retained' : this.lease.refusalOf(command);
    const { unable } = this.equipment;
    // A stop is latched even so, to hold if the battery becomes controllable.
    if (refusal === null && (unable === null || command.action === 'stop'))
      this.lease.take(command);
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
    const setpoint = driver.decide(operating, readings, cycles);
    const writeFault = setpoint && (await equipment.setBatteryKw(setpoint.batteryKw));
    const setpointKw = setpoint && writeFault === null ? roundedToWatts(setpoint.batteryKw) : null;
    if (setpointKw !== null) driver.written(setpointKw);
    else if (setpoint) driver.notWritten(readings);
    // A battery that answers at once has moved already, and telemetry is to show this second's power.
    const measured = await equipment.readBatteryKw();
    const trackingFault = this.tracking.check(setpointKw, measured.value);
    const faults = [battery.fault ?? writeFault ?? measured.fault ?? trackingFault, pv.fault];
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
    };
  }

  /** For a shutdown: the coming cycles bring the battery to 0 kW at the ramp limit. */
  rampOut(): void {
    this.shuttingDown = true;
  }

  get rampedOut(): boolean {
    return this.shuttingDown && (!this.driver.working || this.rampOutOverdue);
  }

  /** Leaves the battery at 0 kW, unless only monitoring. Gives the fault, or null. */
  async park(): Promise<string | null> {
    if (this.operatingState().state === 'monitoring') return null;
    const battery = await this.equipment.readBattery();
    return battery.drivable ? this.equipment.setBatteryKw(0) : battery.fault;
  }

  private get rampOutOverdue(): boolean {
    return this.time.steadyMs() >= (this.rampOutEndsMs ?? Infinity);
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
    const { der } = this.place.zone;
    const longestMs = (LONGEST_RAMP_OUT * 60_000 * der.batteryKw) / rampLimitKw(der);
    this.rampOutEndsMs ??= this.time.steadyMs() + longestMs;
    const atOnce = letGo === 'now' || this.rampOutOverdue;
    return { state: commanded.state, windowSeconds: 1, rampOut: atOnce ? 'now' : 'ramp' };
  }

  private commandedState(): OperatingState {
    const { feeder, zone } = this.place;
    const command = this.held?.command;
    if (!command) {
      return feeder.mode === 'shadow'
        ? { state: 'monitoring', windowSeconds: 1 }
        : { state: 'initial', windowSeconds: feeder.control.initialWindowSeconds };
    }
    if (command.action === 'stop') return { state: 'stopped', windowSeconds: 1 };
    // The centre does not renew a command to let go.
    return this.lease.lapsed && !command.letGo
      ? { state: 'fallback', windowSeconds: zone.der.fallbackWindowSeconds }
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
