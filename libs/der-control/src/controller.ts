import { type DerConfig, MAX_WINDOW_SECONDS } from '@sunkeel/contracts';
import { leave, orderBattery, type Parts } from './allocate/battery-order.js';
import { HeldSetpoint } from './allocate/held-setpoint.js';
import { PvLimiter } from './allocate/pv-limiter.js';
import { NO_PV_ORDER, orderPv } from './allocate/pv-order.js';
import { Bounds } from './bound/bounds.js';
import { CountedLoad } from './bound/letting-go.js';
import {
  type ControllerOptions,
  type ControllerSettings,
  settingsOf,
} from './controller-settings.js';
import type { ControlInput, ControlOutput } from './cycle.js';
import { PlantEstimate } from './estimate/plant-estimate.js';
import { AT_LIMIT } from './estimate/pv-estimate.js';
import { isKnown } from './estimate/sensor.js';
import { Wish } from './wish/wish.js';

/**
 * The gateway's cycle, which studies and shadow run too: estimate, bound, wish, allocate. It does
 * no input or output and reads no clock. Every step plans for the cycle in which its order will act.
 */
export class DerController {
  private settings: ControllerSettings;
  private readonly parts: Parts;
  private limiter: PvLimiter | null;
  private readonly held = new HeldSetpoint();
  private previous: ControlInput | null = null;

  constructor(der: DerConfig, options: ControllerOptions = {}) {
    const settings = (this.settings = settingsOf(der, options));
    this.parts = {
      der,
      policy: settings.policy,
      state: new PlantEstimate(settings.estimate),
      bounds: new Bounds(settings.rules, settings.bounds),
      load: new CountedLoad(),
      wish: new Wish(settings.estimate.cycleSeconds),
    };
    this.limiter = limiterOf(settings);
  }

  /** What the last cycle made of its readings. */
  get state(): PlantEstimate {
    return this.parts.state;
  }

  /** Whether the battery holds a set-point of ours other than 0 kW. */
  get batteryWorks(): boolean {
    return Boolean(this.held.kw);
  }

  /** Whether this way of letting go has come so far that ending it would make no step in the output. */
  isAtEndOf(mode: 'ramp-out' | 'shut-down'): boolean {
    // A controller that only watches has nothing to let go of, whatever the PV looks like.
    if (!this.previous || this.previous.mode === 'watch') return true;
    const { pv } = this.state;
    const safeKw = mode === 'shut-down' ? this.safePvLimitKw : null;
    if (this.batteryWorks) return false;
    if (safeKw === null || pv.kw === null) return !pv.heldBack;
    const toleranceKw = AT_LIMIT * this.parts.der.pvKw;
    return pv.kw <= safeKw + toleranceKw && (!pv.heldBack || pv.kw >= safeKw - toleranceKw);
  }

  /** The limit that keeps the export rules with no load and no battery. Null where none is needed. */
  get safePvLimitKw(): number | null {
    return this.limiter && this.parts.bounds.safeOutputKw;
  }

  /** Takes other ratings or rules, with the same cycle. The outputs so far count against them. */
  configure(der: DerConfig, options: ControllerOptions = {}): void {
    const { parts, settings: before } = this;
    const settings = (this.settings = settingsOf(der, options));
    const differs = (part: (each: ControllerSettings) => unknown): boolean =>
      JSON.stringify(part(before)) !== JSON.stringify(part(settings));
    parts.der = der;
    parts.policy = settings.policy;
    parts.bounds = new Bounds(settings.rules, settings.bounds, parts.bounds);
    if (differs((each) => each.estimate))
      parts.state = new PlantEstimate(settings.estimate, parts.state);
    if (differs((each) => [each.der.pvKw, each.curtailment])) this.limiter = limiterOf(settings);
  }

  /** Call it once a cycle. It takes the battery to accept the set-point, unless `written` follows. */
  step(input: ControlInput): ControlOutput {
    if ((input.cycles ?? 1) > 1) this.playMissed(input);
    this.previous = input;
    return this.cycle(input);
  }

  /** Says which set-point the battery took in place of this cycle's. Null when it took none. */
  written(setpointKw: number | null): void {
    const { held } = this;
    const { battery } = this.state;
    held.correct(setpointKw, this.settings.reversionCycles);
    if (held.kw === null) this.letGo(battery.kw);
    else battery.model.rewrite(held.kw);
  }

  /** The battery has dropped our set-point and gives this power. Smoothing starts again from there. */
  letGo(batteryKw: number): void {
    const { state, wish, bounds } = this.parts;
    this.held.drop();
    state.battery.model.settle(batteryKw);
    wish.pause();
    if (state.pv.kw !== null) bounds.guard.replacePlans(state.forecastKw + batteryKw, 1);
  }

  private cycle(input: ControlInput, missed = false): ControlOutput {
    const { parts, held, limiter } = this;
    const { state, bounds } = parts;
    const { mode = 'drive', drivable = true } = input;
    const { reversionCycles } = this.settings;
    this.estimate(input, missed);
    const usedKw = parts.der.efficiency * (state.outputKw - (bounds.safeOutputKw ?? 0));
    // With no limit to leave behind, a shutdown is a plain ramp-out.
    parts.load.next(
      mode === 'shut-down' && !limiter ? 'ramp-out' : mode,
      state.load.kw,
      usedKw,
      bounds.fallKw,
    );
    bounds.follow(mode === 'drive' && Boolean(input.target), state.battery.kw);

    const ours = parts.der.batteryKw > 0 && mode !== 'watch';
    if (!ours) held.drop();
    else if (!drivable) held.next(null, reversionCycles);
    // While a battery out of reach holds our last set-point, the plan goes on, to be taken up again.
    const drives = ours && (drivable || held.kw !== null);
    const order = drives ? orderBattery(parts, input, held.kw) : leave(parts, null);
    if (drives && drivable) held.next(order.batteryKw, reversionCycles);
    if (drives) state.battery.model.write(held.kw!);
    const batteryKw = drives ? state.battery.model.plannedKw : state.battery.kw;
    if (order.reaches) bounds.guard.plan(order.outputKw!);
    else if (state.pv.kw !== null) bounds.guard.planForced(state.forecastKw + batteryKw);

    // The limit must be down before a battery that is out of reach stops taking the surplus.
    const lapses = limiter && drives && held.lapsesWithin(limiter.delayCycles + 1, reversionCycles);
    const pvOrder = limiter
      ? orderPv(parts, input, limiter, order, lapses ? Math.max(batteryKw, 0) : batteryKw)
      : NO_PV_ORDER;
    const { limitedBy, rule } = (state.pv.heldBack && pvOrder.bound) || order;
    const curtailedKw = state.pv.kw === null ? null : limiter ? state.heldBack.kw : 0;
    return {
      batteryKw: order.batteryKw,
      pvLimitKw: pvOrder.limitKw,
      limitedBy,
      rule,
      curtailedKw,
    };
  }

  private estimate(input: ControlInput, missed: boolean): void {
    const { limiter } = this;
    const { der, state, bounds, wish } = this.parts;
    const { pv, battery } = state;
    const ceilingNowKw = limiter?.ceilingKw(0) ?? Infinity;
    state.read(input, ceilingNowKw, this.held.kw !== null);
    if (!missed) state.readLoad(input.exportKw, ceilingNowKw);
    if (pv.kw === null) return;
    // A gateway that was away has left the PV at the limit that needs no load, where it may still be.
    if (pv.afresh && Math.abs(pv.kw - (bounds.safeOutputKw ?? Infinity)) <= AT_LIMIT * der.pvKw)
      limiter?.startAt(pv.kw);
    if (pv.measured) limiter?.measure(pv.kw, pv.heldBack);
    if (limiter) state.heldBack.next(pv.kw, pv.heldBack && limiter.follows);
    const ceilingKw = limiter?.ceilingKw(state.settings.delayCycles) ?? Infinity;
    state.forecast(ceilingKw, input.pvCeilingKw ?? Infinity);
    if (pv.afresh) {
      bounds.guard.start(pv.kw + battery.kw, battery.kw);
      wish.pause();
    } else if (pv.measured) bounds.guard.measure(state.outputKw, state.noiseBandKw);
  }

  /** The rules count cycles, so each missed one is played, with PV on a straight line. */
  private playMissed({ cycles = 1, pvKw }: ControlInput): void {
    const { previous } = this;
    const fromKw = this.state.pv.kw;
    const longest = MAX_WINDOW_SECONDS / this.settings.estimate.cycleSeconds;
    for (let k = Math.max(1, cycles - longest); previous && k < cycles; k++) {
      const betweenKw =
        fromKw !== null && isKnown(pvKw) ? fromKw + ((pvKw - fromKw) * k) / cycles : fromKw;
      this.cycle({ ...previous, pvKw: betweenKw, batteryKw: null, drivable: false }, true);
    }
  }
}

function limiterOf({ der, curtailment, estimate }: ControllerSettings): PvLimiter | null {
  return curtailment ? new PvLimiter(der.pvKw, curtailment, estimate.cycleSeconds) : null;
}
