import { isDeepStrictEqual } from 'node:util';
import {
  type AckMessage,
  type CommandMessage,
  type DerPlace,
  floorTo,
  type GatewayState,
  isoTime,
  type Limits,
  limitsOf,
  type LocalStop,
  type TelemetryMessage,
} from '@sunkeel/contracts';
import type { ControlMode } from '@sunkeel/der-control';
import { type Equipment, tooSlowForLimit } from '@sunkeel/inverters';
import { type HeldCommand, Lease, type TimeSource } from './lease.js';
import { appliedLimits, type OwnSettings } from './limits.js';
import { MAX_TEXT, PlantCycle } from './plant-cycle.js';
import { TargetLease } from './target-lease.js';

export { MAX_TEXT };

/** Ticks and steady time differ by less than this unless the wall clock was stepped. */
const STEP_MS = 1500;
/** A ramp-out is given up after this many times the time that a move by the full rating would take. */
const LONGEST_RAMP_OUT = 3;

const NO_LIMITS = 'the command has no limits, and the gateway has no copy of the site file';
const NOT_RELEASED = 'the gateway holds a stop that nobody has released';

interface OperatingState {
  state: GatewayState;
  windowSeconds: number;
  mode: ControlMode;
}

type Orders = Pick<
  TelemetryMessage,
  'state' | 'windowSeconds' | 'sequence' | 'stop' | 'rampingOut'
>;

const MONITORING: OperatingState = { state: 'monitoring', windowSeconds: 1, mode: 'watch' };

/** All that a gateway decides, with no socket, file or timer of its own. */
export class Agent {
  /** A stop given at the gateway. It holds beside the centre's, and each is released on its own. */
  localStop: LocalStop | null = null;
  readonly targets: TargetLease;
  /** Those applied. Null until a gateway with no copy of the site file has the centre's. */
  private limits: Limits | null = null;
  private readonly siteLimits: Limits | null;
  private readonly own: OwnSettings;
  private readonly lease: Lease;
  private readonly plant: PlantCycle;
  private readonly cycleMs: number;
  private previous: { tickMs: number; steadyMs: number } | null = null;
  private previousState: GatewayState | null = null;
  private shuttingDown = false;
  /** In steady time. Null while no ramp-out is under way. */
  private rampOutEndsMs: number | null = null;

  /** `ownLimits` are those of a gateway's own file. The ratings of `place` then follow the centre's. */
  constructor(
    private readonly place: DerPlace,
    private readonly equipment: Equipment,
    private readonly time: TimeSource,
    held: HeldCommand | null = null,
    ownLimits?: Partial<Limits>,
  ) {
    const der = { ...place.zone.der };
    this.siteLimits = ownLimits ? null : limitsOf(place);
    this.own = ownLimits ? { limits: ownLimits, der } : { limits: this.siteLimits! };
    this.lease = new Lease(time, held);
    this.targets = new TargetLease(time);
    this.plant = new PlantCycle(der, equipment);
    this.cycleMs = 1000 * (der.cycleSeconds ?? 1);
    this.applyLimits();
  }

  get stopped(): boolean {
    return this.localStop !== null || this.held?.command.action === 'stop';
  }

  /** Why the battery is too slow for the ramp limit in force, or null. */
  get tooSlow(): string | null {
    return this.limits?.batteryKw
      ? tooSlowForLimit({ id: this.place.zone.der.id, ...this.limits })
      : null;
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
    const cycles = this.cyclesSincePrevious(tickMs);
    let orders!: Orders;
    let target: TelemetryMessage['target'];
    const { telemetry, obeys } = await this.plant.run(() => {
      const operating = this.operatingState();
      const { state, windowSeconds, mode } = operating;
      const glide = state === 'fallback' || this.previousState === 'fallback';
      const ready = this.takesTargets(operating);
      const held = ready ? this.targets.current : null;
      this.previousState = state;
      orders = this.ordersIn(operating);
      if (ready) target = held ? 'following' : 'ready';
      return { mode, windowSeconds, glide, target: held, cycles };
    });
    return {
      time: isoTime(floorTo(tickMs, 1000)),
      ...orders,
      ...telemetry,
      limits: this.limits,
      // The other DERs make up for one that has a fault.
      ...(obeys && target && { target }),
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
    return this.shuttingDown && (this.commandedState().mode !== 'drive' || !this.working);
  }

  /**
   * Hands the battery back from 0 kW, where a stop keeps it, and leaves the PV a limit that keeps
   * the export rules. Gives the fault, or null.
   */
  async park(): Promise<string | null> {
    const { equipment, plant } = this;
    const monitoring = this.operatingState().state === 'monitoring';
    const pvFault = await plant.releasePv(!monitoring);
    if (monitoring) return (await plant.releaseBattery()) ?? pvFault;
    const battery = await equipment.readBattery();
    if (!battery.drivable) return battery.fault ?? pvFault;
    const fault =
      (await equipment.setBatteryKw(0)) ?? (this.stopped ? null : await plant.releaseBattery());
    return fault ?? pvFault;
  }

  private applyLimits(): void {
    const centre = this.held?.command.limits;
    const limits = centre ? appliedLimits(centre, this.own) : (this.siteLimits ?? this.limits);
    if (limits === null || isDeepStrictEqual(limits, this.limits)) return;
    this.limits = limits;
    // The equipment judges its readings by these.
    const { pvKw, batteryKw } = centre ?? limits;
    Object.assign(this.place.zone.der, { pvKw, batteryKw, response: limits.response });
    this.plant.configure(limits);
  }

  /** Whether letting go now would make a step in the output, and there is still time to avoid it. */
  private get working(): boolean {
    return !this.plant.controller.isAtEndOf(this.wayOut) && !this.rampOutOverdue;
  }

  /** Shadow leaves no limit on the PV. A shutdown leaves one that keeps the export rules. */
  private get wayOut(): 'ramp-out' | 'shut-down' {
    return this.held?.command.letGo ? 'ramp-out' : 'shut-down';
  }

  private get rampOutOverdue(): boolean {
    return this.time.steadyMs() >= (this.rampOutEndsMs ?? Infinity);
  }

  /** A stop, shadow, a ramp-out and an operator's window all outrank a target. */
  private takesTargets({ state, mode }: OperatingState): boolean {
    const manual = state === 'leased' && this.held?.command.reason.code === 'manual';
    return this.dispatched && mode === 'drive' && !manual;
  }

  private operatingState(): OperatingState {
    const commanded = this.commandedState();
    const letGo = this.held?.command.letGo;
    if (commanded.mode !== 'drive' || !(letGo || this.shuttingDown)) {
      this.rampOutEndsMs = null;
      return commanded;
    }
    const { pvKw, batteryKw, curtailment, rampLimitPercentPerMinute } = this.limits!;
    const minutes =
      (100 * Math.max(batteryKw / pvKw, curtailment ? 1 : 0)) / rampLimitPercentPerMinute;
    this.rampOutEndsMs ??= this.time.steadyMs() + LONGEST_RAMP_OUT * 60_000 * minutes;
    const atOnce = letGo === 'now' || this.rampOutOverdue;
    if (letGo && !(atOnce ? this.plant.controller.batteryWorks : this.working)) return MONITORING;
    return { state: commanded.state, windowSeconds: 1, mode: atOnce ? 'rest' : this.wayOut };
  }

  private commandedState(): OperatingState {
    if (this.stopped) return { state: 'stopped', windowSeconds: 1, mode: 'stop' };
    const { feeder } = this.place;
    const command = this.held?.command;
    if (!command || !this.limits) {
      return feeder.mode === 'shadow' || !this.limits
        ? MONITORING
        : { state: 'initial', windowSeconds: feeder.control.initialWindowSeconds, mode: 'drive' };
    }
    // The centre does not renew a command to let go.
    return this.lease.lapsed && !command.letGo
      ? { state: 'fallback', windowSeconds: this.limits.fallbackWindowSeconds, mode: 'drive' }
      : { state: 'leased', windowSeconds: command.windowSeconds, mode: 'drive' };
  }

  /** What telemetry says of the orders that hold. */
  private ordersIn({ state, windowSeconds, mode }: OperatingState): Orders {
    const command = this.held?.command;
    return {
      state,
      windowSeconds,
      sequence: state === 'fallback' ? null : (command?.sequence ?? null),
      ...(mode === 'stop' && {
        stop: { centre: command?.action === 'stop', local: this.localStop },
      }),
      ...((mode === this.wayOut || mode === 'rest') && { rampingOut: true }),
    };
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
