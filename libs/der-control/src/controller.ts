import { clamp, type DerConfig, MAX_WINDOW_SECONDS } from '@sunkeel/contracts';
import { highestSoc, lastingKw, lowestSoc, withinLimits } from './allocate/battery-limits.js';
import { PvLimiter } from './allocate/pv-limiter.js';
import type { Constraint } from './bound/band.js';
import { Bounds } from './bound/bounds.js';
import {
  type ControllerOptions,
  type ControllerSettings,
  settingsOf,
} from './controller-settings.js';
import type { ControlInput, ControlOutput } from './cycle.js';
import { PlantEstimate } from './estimate/plant-estimate.js';
import { isKnown } from './estimate/sensor.js';
import type { Setpoint, SetpointLimit } from './setpoint.js';
import { Wish } from './wish/wish.js';

/**
 * The gateway's cycle, which studies and shadow run too: estimate, bound, wish, allocate. It does
 * no input or output and reads no clock. Every step plans for the cycle in which its order will act.
 */
export class DerController {
  state: PlantEstimate;
  private settings: ControllerSettings;
  private bounds: Bounds;
  private limiter: PvLimiter | null;
  private readonly wish: Wish;
  private previous: ControlInput | null = null;
  private previousPvKw = 0;
  /** The PV power that this cycle plans for, and how far that lies from the last cycle's. */
  private forecastKw = 0;
  private forecastChangeKw = 0;
  /** What bound this cycle's output, and the output that the battery was to make. */
  private bound: Constraint | null = null;
  private wantedKw: number | null = null;
  /** What bound the last limit on the PV. */
  private pvBound: Constraint | null = null;
  /** The set-point of ours that the battery holds, and the one before this cycle's. Null is none. */
  private heldKw: number | null = null;
  private heldBeforeKw: number | null = null;
  private unwrittenCycles = 0;
  private unwrittenBefore = 0;

  constructor(der: DerConfig, options: ControllerOptions = {}) {
    const settings = (this.settings = settingsOf(der, options));
    this.state = new PlantEstimate(settings.estimate);
    this.bounds = new Bounds(settings.rules, settings.bounds);
    this.limiter = limiterOf(settings);
    this.wish = new Wish(settings.estimate.cycleSeconds);
  }

  /** Whether the battery holds a set-point of ours other than 0 kW. */
  get batteryWorks(): boolean {
    return Boolean(this.heldKw);
  }

  /** Whether the PV is held back on its way up, so that lifting the limit would make a step. */
  get holdsPvBack(): boolean {
    return this.state.pv.heldBack && this.pvBound !== null && this.pvBound.limitedBy !== 'export';
  }

  /** The limit that keeps the export rules with no load and no battery. Null where none is needed. */
  get safePvLimitKw(): number | null {
    return this.limiter && this.bounds.safeOutputKw;
  }

  /** Takes other ratings or rules, with the same cycle. The outputs so far count against them. */
  configure(der: DerConfig, options: ControllerOptions = {}): void {
    const before = this.settings;
    const settings = (this.settings = settingsOf(der, options));
    const differs = (part: (each: ControllerSettings) => unknown): boolean =>
      JSON.stringify(part(before)) !== JSON.stringify(part(settings));
    this.bounds = new Bounds(settings.rules, settings.bounds, this.bounds);
    if (differs(({ estimate }) => estimate))
      this.state = new PlantEstimate(settings.estimate, this.state);
    if (differs(({ der: { pvKw, curtailment } }) => [pvKw, curtailment]))
      this.limiter = limiterOf(settings);
  }

  /** Call it once a cycle. It takes the battery to accept the set-point, unless `written` follows. */
  step(input: ControlInput): ControlOutput {
    if ((input.cycles ?? 1) > 1) this.fillMissed(input);
    this.previous = input;
    return this.cycle(input);
  }

  /** Says which set-point the battery took in place of this cycle's. Null when it took none. */
  written(setpointKw: number | null): void {
    const { model } = this.state.battery;
    this.heldKw = this.heldBeforeKw;
    this.unwrittenCycles = this.unwrittenBefore;
    this.hold(setpointKw);
    if (this.heldKw === null) this.letGo(this.state.battery.kw);
    else model.rewrite(this.heldKw);
  }

  /** The battery has dropped our set-point and gives this power. Smoothing starts again from there. */
  letGo(batteryKw: number): void {
    this.heldKw = null;
    this.state.battery.model.settle(batteryKw);
    this.wish.pause();
    if (this.state.pv.kw !== null) this.bounds.guard.replacePlans(this.forecastKw + batteryKw, 1);
  }

  private cycle(input: ControlInput): ControlOutput {
    const { mode = 'drive', drivable = true } = input;
    const { pv, battery } = this.state;
    this.estimate(input);
    this.bound = this.wantedKw = null;
    this.heldBeforeKw = this.heldKw;
    this.unwrittenBefore = this.unwrittenCycles;
    const hasBattery = this.settings.der.batteryKw > 0;
    if (mode === 'watch' || !hasBattery) this.heldKw = null;
    else if (!drivable) this.hold(null);
    const drives = hasBattery && mode !== 'watch' && (drivable || this.heldKw !== null);
    this.bounds.follow(mode === 'drive' && Boolean(input.target), battery.kw);

    const setpoint = drives ? this.decide(input) : this.leave(null);
    const plannedKw = drives ? this.write(setpoint.batteryKw, drivable) : battery.kw;
    if (pv.kw !== null) this.plan(plannedKw);
    const pvLimitKw = this.limitPv(input, drives && drivable ? null : plannedKw);
    const bound = pv.heldBack && this.pvBound ? this.pvBound : this.bound;
    return {
      batteryKw: setpoint.batteryKw,
      pvLimitKw,
      limitedBy: bound === this.bound ? setpoint.limitedBy : bound!.limitedBy,
      rule: bound?.rule ?? null,
      curtailedKw: pv.kw === null ? null : (this.limiter?.curtailedKw ?? 0),
    };
  }

  private estimate(input: ControlInput): void {
    const { state, limiter } = this;
    const { pv, battery } = state;
    const { guard } = this.bounds;
    const { delayCycles } = this.settings.estimate;
    state.read(input, limiter?.ceilingKw(0) ?? Infinity, this.heldKw !== null);
    if (pv.kw === null) return;
    if (pv.measured) limiter?.measure(pv.kw, pv.heldBack);
    const ceilingKw = Math.min(
      limiter?.ceilingKw(delayCycles) ?? Infinity,
      input.pvCeilingKw ?? Infinity,
    );
    const forecastKw = pv.aheadKw(delayCycles, ceilingKw);
    this.forecastChangeKw = pv.afresh ? 0 : forecastKw - this.forecastKw;
    this.forecastKw = forecastKw;
    if (pv.afresh) {
      guard.start(pv.kw + battery.kw, battery.kw);
      this.wish.pause();
    } else if (pv.measured) {
      // With no delay, the battery's reading shows the set-point that went with the last cycle's PV.
      const outputKw = (delayCycles === 0 ? this.previousPvKw : pv.kw) + battery.kw;
      guard.measure(outputKw, state.noiseBandKw);
    }
    this.previousPvKw = pv.kw;
  }

  /** The battery's set-point, in a cycle in which it is ours to drive. */
  private decide(input: ControlInput): Setpoint {
    const { pv, charge, tooSlow } = this.state;
    const { mode, deviceLimits } = input;
    if (mode === 'stop' || mode === 'rest') return this.leave(mode === 'stop' ? 'stop' : null);
    if (pv.kw === null || tooSlow) return this.backOut('unknown-pv', input);
    // A battery that is out of reach for a moment tells no charge, and holds its last set-point.
    if (!charge.known && (input.drivable !== false || charge.soc === null))
      return this.backOut('unknown-soc', input);
    const wish = this.settings.policy === 'paper' ? this.average(input) : this.keepRules(input);
    // A ramp-out is over when the output meets PV. It must not go on to guard the next cloud.
    if (mode === 'ramp-out' && wish.batteryKw * (this.heldKw ?? 0) <= 0) return this.rest();
    const setpoint = withinLimits(
      this.settings.der,
      wish,
      this.forecastKw,
      charge.readSoc,
      deviceLimits,
    );
    this.forced = setpoint.batteryKw !== wish.batteryKw;
    return setpoint;
  }

  private forced = true;

  /** Seyedi 2019, equation 22, as published. */
  private average(input: ControlInput): Setpoint {
    const { forecastKw, bounds } = this;
    const outputKw = this.wish.published(
      input,
      forecastKw,
      this.state.battery.kw,
      bounds.runDownKw,
    );
    return { batteryKw: outputKw - forecastKw, limitedBy: null };
  }

  private keepRules(input: ControlInput): Setpoint {
    const { forecastKw, bounds } = this;
    const { battery, charge, load, pv } = this.state;
    const { der } = this.settings;
    const { reserve } = bounds;
    const [minSoc, maxSoc] = [
      lowestSoc(der, input.deviceLimits),
      highestSoc(der, input.deviceLimits),
    ];
    reserve.update(
      (charge.soc! - minSoc) * der.batteryKwh,
      (maxSoc - minSoc) * der.batteryKwh,
      pv.kw!,
      battery.kw,
    );
    if (input.baseKw) reserve.stayHere();

    const band = bounds.byRules(load.kw, this.forecastChangeKw);
    if (this.keepsReserve(input)) reserve.narrow(band);
    const baseKw = input.baseKw
      ? clamp(
          input.baseKw,
          -lastingKw(der, maxSoc - charge.soc!),
          lastingKw(der, charge.soc! - minSoc),
        )
      : reserve.givingBackKw;
    const wishKw = this.wish.next(input, forecastKw, baseKw, battery.kw, bounds);
    this.wantedKw = band.nearest(wishKw);
    this.bound = band.binding(wishKw) ?? (input.target && wishKw !== forecastKw ? TARGET : null);
    const batteryKw = battery.model.setpointFor(this.wantedKw - forecastKw);
    return { batteryKw, limitedBy: this.bound?.limitedBy ?? null };
  }

  /** A dispatcher keeps the reserve for the feeder, and a battery that ramps out needs none. */
  private keepsReserve({ mode = 'drive', target }: ControlInput): boolean {
    return mode === 'drive' && !target;
  }

  /** When it cannot know enough to help, the battery's own power falls at the ramp limit. */
  private backOut(limitedBy: SetpointLimit, { deviceLimits }: ControlInput): Setpoint {
    const { battery, charge, load, pv } = this.state;
    const { runDownKw } = this.bounds;
    const { der, policy } = this.settings;
    const atRest = this.leave(limitedBy);
    if (policy === 'paper' || charge.soc === null || !this.heldKw) return atRest;
    const { plannedKw } = battery.model;
    const mostKw = Math.max(this.bounds.byExport(load.kw).highKw - (pv.kw ?? 0), 0);
    const powerKw = Math.min(plannedKw - clamp(plannedKw, -runDownKw, runDownKw), mostKw);
    const wish = { batteryKw: battery.model.setpointFor(powerKw), limitedBy };
    return withinLimits(der, wish, pv.kw ?? Infinity, charge.readSoc, deviceLimits);
  }

  /** A cycle in which the battery follows no wish. */
  private leave(limitedBy: SetpointLimit | null): Setpoint {
    this.wish.skip(this.state.pv.kw === null ? null : this.forecastKw);
    this.forced = true;
    return { batteryKw: 0, limitedBy };
  }

  private rest(): Setpoint {
    this.wish.pause();
    this.bound = this.wantedKw = null;
    this.forced = true;
    return { batteryKw: 0, limitedBy: null };
  }

  /** Gives the power that the battery will have when this cycle's set-point acts. */
  private write(setpointKw: number, drivable: boolean): number {
    const { model } = this.state.battery;
    if (drivable) this.hold(setpointKw);
    model.write(this.heldKw!);
    return model.plannedKw;
  }

  /** Null counts a cycle with no write. The battery drops its set-point when its timer runs out. */
  private hold(setpointKw: number | null): void {
    this.unwrittenCycles = setpointKw === null ? this.unwrittenCycles + 1 : 0;
    if (setpointKw !== null || this.unwrittenCycles >= this.settings.reversionCycles)
      this.heldKw = setpointKw;
  }

  private plan(batteryKw: number): void {
    const { guard } = this.bounds;
    if (this.wantedKw !== null && !this.forced) guard.plan(this.wantedKw);
    else guard.planForced(this.forecastKw + batteryKw);
  }

  /**
   * A limit acts later than the battery. So it always stands just above what the rules allow and
   * the battery can take, and not only once it is needed.
   */
  private limitPv(input: ControlInput, fixedBatteryKw: number | null): number | null {
    const { limiter, bounds, wantedKw } = this;
    const { mode = 'drive', target, deviceLimits } = input;
    const { pv, battery, charge, load } = this.state;
    const { der, estimate } = this.settings;
    if (!limiter) return null;
    this.pvBound = null;
    if (mode === 'watch') return limiter.limitTo(Infinity);
    const helps = wantedKw !== null && fixedBatteryKw === null && mode === 'drive';
    const batteryKw = helps
      ? -lastingKw(der, highestSoc(der, deviceLimits) - charge.soc!, deviceLimits?.chargeKw)
      : (fixedBatteryKw ?? battery.model.plannedKw);
    const cycles = Math.max(limiter.delayCycles - estimate.delayCycles, 1);
    const band =
      mode === 'stop' || pv.kw === null
        ? bounds.byExport(load.kw)
        : bounds.ceilingAhead(cycles, load.kw, wantedKw, helps && this.keepsReserve(input));
    let limitKw = band.highKw - batteryKw;
    this.pvBound = band.highBy;
    if (mode === 'drive' && isKnown(target?.pvLimitKw) && target.pvLimitKw < limitKw) {
      limitKw = target.pvLimitKw;
      this.pvBound = TARGET;
    }
    // With no PV reading, nothing says what a higher limit would let through.
    if (pv.kw === null) limitKw = Math.min(limitKw, limiter.latestOrderKw + bounds.runDownKw);
    return limiter.limitTo(limitKw);
  }

  /** The rules count cycles, so each missed one is played, with PV on a straight line. */
  private fillMissed({ cycles = 1, pvKw }: ControlInput): void {
    const { previous } = this;
    const fromKw = this.state.pv.kw;
    const longest = MAX_WINDOW_SECONDS / this.settings.estimate.cycleSeconds;
    for (let k = Math.max(1, cycles - longest); previous && k < cycles; k++) {
      const betweenKw =
        fromKw !== null && isKnown(pvKw) ? fromKw + ((pvKw - fromKw) * k) / cycles : null;
      this.cycle({ ...previous, pvKw: betweenKw, batteryKw: null, drivable: false });
    }
  }
}

const TARGET: Constraint = { limitedBy: 'target', rule: null };

function limiterOf({ der, policy, estimate }: ControllerSettings): PvLimiter | null {
  if (!der.curtailment || policy === 'paper') return null;
  return new PvLimiter(der.pvKw, der.curtailment, estimate.cycleSeconds);
}
