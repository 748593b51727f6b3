import {
  type AckMessage,
  type CommandMessage,
  type DerPlace,
  floorTo,
  isoTime,
  type TelemetryMessage,
} from '@sunkeel/contracts';
import { Dispatch, type Order } from './dispatch.js';
import type { Equipment } from './equipment.js';
import { type HeldCommand, Lease, type TimeSource } from './lease.js';
import { Tracking } from './tracking.js';

/** The longest `fault` or `detail` that the messages allow. */
export const MAX_TEXT = 500;
/** Ticks and steady time differ by less than this unless the wall clock was stepped. */
const STEP_SECONDS = 1.5;

/** All that a gateway decides, with no socket, file or timer of its own. */
export class Agent {
  private readonly lease: Lease;
  private readonly dispatch: Dispatch;
  private readonly tracking: Tracking;
  private previous: { secondMs: number; steadyMs: number } | null = null;

  constructor(
    private readonly place: DerPlace,
    private readonly equipment: Equipment,
    private readonly time: TimeSource,
    held: HeldCommand | null = null,
  ) {
    this.lease = new Lease(time, held);
    this.dispatch = new Dispatch(place.feeder.policy, place.zone.der);
    this.tracking = new Tracking(place.zone.der.batteryKw);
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

  /** Read, decide, write, measure. Call it early in each second. */
  async cycle(tickMs: number): Promise<TelemetryMessage> {
    const { equipment } = this;
    const secondMs = floorTo(tickMs, 1000);
    const seconds = this.secondsSincePrevious(secondMs);
    const [pv, battery] = await Promise.all([equipment.readPvKw(), equipment.readBattery()]);
    const order = this.order();
    const sequence = this.commandInForce(order)?.sequence ?? null;
    const setpoint = this.dispatch.decide(order, pv.value, battery, seconds);
    const writeFault = setpoint && (await equipment.setBatteryKw(setpoint.batteryKw));
    const measured = await equipment.readBatteryKw();
    const setpointKw = setpoint && writeFault === null ? roundedToWatts(setpoint.batteryKw) : null;
    const astray = this.tracking.check(setpointKw, measured.value);
    const faults = [battery.fault ?? writeFault ?? measured.fault ?? astray, pv.fault];
    return {
      time: isoTime(secondMs),
      ...order,
      sequence,
      pvKw: pv.value,
      batteryKw: measured.value,
      setpointKw,
      soc: battery.soc,
      limitedBy: setpoint?.limitedBy ?? null,
      fault: faults.filter(Boolean).join('; ').slice(0, MAX_TEXT) || null,
    };
  }

  /** Leaves the battery at 0 kW, unless only monitoring. Gives the fault, or null. */
  async park(): Promise<string | null> {
    if (this.order().state === 'monitoring') return null;
    const battery = await this.equipment.readBattery();
    return battery.drivable ? this.equipment.setBatteryKw(0) : battery.fault;
  }

  private order(): Order {
    const { feeder, zone } = this.place;
    const command = this.held?.command;
    if (!command) {
      return feeder.mode === 'shadow'
        ? { state: 'monitoring', windowSeconds: 1 }
        : { state: 'initial', windowSeconds: feeder.control.initialWindowSeconds };
    }
    if (command.action === 'stop') return { state: 'stopped', windowSeconds: 1 };
    return this.lease.lapsed
      ? { state: 'fallback', windowSeconds: zone.der.fallbackWindowSeconds }
      : { state: 'leased', windowSeconds: command.windowSeconds };
  }

  private commandInForce({ state }: Order): CommandMessage | undefined {
    return state === 'fallback' ? undefined : this.held?.command;
  }

  /** What someone needs to know to see why a command was refused. */
  private standing(): string {
    const clock = `the gateway's clock reads ${isoTime(this.time.nowMs())}`;
    if (!this.held) return clock;
    const { command, stoppedAt } = this.held;
    const stop = stoppedAt === null ? '' : `, a stop issued at ${isoTime(Date.parse(stoppedAt))}`;
    return `holds sequence ${command.sequence}, renewal ${command.renewal}${stop}; ${clock}`;
  }

  private secondsSincePrevious(secondMs: number): number {
    const { previous } = this;
    const steadyMs = this.time.steadyMs();
    this.previous = { secondMs, steadyMs };
    if (!previous) return 1;
    const ticks = (secondMs - previous.secondMs) / 1000;
    const steady = (steadyMs - previous.steadyMs) / 1000;
    return Math.max(1, Math.abs(ticks - steady) < STEP_SECONDS ? ticks : Math.round(steady));
  }
}

function roundedToWatts(powerKw: number): number {
  return Math.round(powerKw * 1000) / 1000 + 0;
}
