import { type DerConfig, type KeptRules, type Policy, withResponse } from '@sunkeel/contracts';
import {
  BatteryDriver,
  type GatewayReport,
  type OutputTarget,
  RateLimiter,
  type SetpointLimit,
} from '@sunkeel/der-control';
import type { PlantSettings } from './settings.js';
import { type DerReading, SimulatedDer } from './simulated-der.js';

/** A gateway's policy, a plain ramp limiter for comparison, or no control at all. */
export type LocalPolicy = Policy | 'ramp-limit' | 'none';

/** A simulated DER under the gateway's own cycle. Studies and shadow both run it. */
export class ControlledDer {
  windowSeconds = 1;
  target: OutputTarget | null = null;
  /** The true powers in the last second, and the charge at its end. */
  state: DerReading;
  /** What the gateway wrote in the last second, and what bound it. */
  setpointKw = 0;
  pvLimitKw: number | null = null;
  limitedBy: SetpointLimit | null = null;
  /** The gateway's estimate of the PV that was held back in the last second. */
  curtailedKw = 0;
  /** What the gateway told the centre in the last second. */
  report: GatewayReport | null = null;
  private readonly plant: SimulatedDer;
  private readonly driver: BatteryDriver | undefined;
  private readonly limiter: RateLimiter | undefined;

  /** The gateway takes the battery to answer as the plant's does, unless `der.response` differs. */
  constructor(
    der: DerConfig,
    settings: PlantSettings,
    { policy, soc }: { policy: LocalPolicy; rules: KeptRules; soc?: number },
  ) {
    this.plant = new SimulatedDer(der, settings, soc);
    this.state = { pvKw: 0, batteryKw: 0, soc: this.plant.battery.soc };
    const told = { ...withResponse(der, settings.battery), cycleSeconds: 1 as const };
    if (policy === 'ramp-limit') this.limiter = new RateLimiter(der);
    else if (policy !== 'none') this.driver = new BatteryDriver(policy, told);
  }

  /**
   * Plays one second. `availableKw` is what the sun offers, and null where that is unknown.
   * `loadKw` is the load behind the DER's meter, and null where it has no meter.
   */
  step(availableKw: number | null, _loadKw: number | null = null): DerReading {
    const { windowSeconds, target } = this;
    const reading = this.plant.read(availableKw ?? 0, this.setpointKw);
    const { batteryKw, soc } = reading;
    const pvKw = availableKw === null ? null : reading.pvKw;
    const battery = { soc, limits: null, drivable: true };
    const setpoint =
      this.limiter?.step(reading.pvKw, soc) ??
      this.driver?.decide(
        { state: 'leased', windowSeconds, target },
        { pvKw, batteryKw, battery },
        1,
      );
    this.setpointKw = setpoint?.batteryKw ?? 0;
    this.limitedBy = setpoint?.limitedBy ?? null;
    this.driver?.written(this.setpointKw);
    this.report = { state: 'leased', pvKw, batteryKw, soc, target: target ? 'following' : 'ready' };
    return (this.state = this.plant.play(availableKw ?? 0, this.setpointKw, this.pvLimitKw));
  }
}
