/** `@sunkeel/smoothing`, as version 0.2 offered it. New code imports `@sunkeel/der-control`. */
import {
  type BatteryResponse,
  type DerConfig,
  INSTANT_RESPONSE,
  keptRulesOf,
  type Policy,
  type Rated,
  withResponse,
} from '@sunkeel/contracts';
import {
  DerController,
  type DeviceLimits,
  FeederController,
  type OutputTarget,
  type Setpoint,
} from '@sunkeel/der-control';

export { RateLimiter, SOC_ROUNDING } from '@sunkeel/der-control';
export type { DeviceLimits, OutputTarget, Setpoint, SetpointLimit } from '@sunkeel/der-control';

export interface SmootherInput {
  pvKw: number | null;
  soc: number | null;
  batteryKw?: number | null;
  deviceLimits?: DeviceLimits | null;
  windowSeconds: number;
  glide?: boolean;
  rampOut?: boolean;
  target?: OutputTarget | null;
}

export interface Smoother {
  step(input: SmootherInput): Setpoint;
  /** For a cycle in which the battery is not driven, so that smoothing resumes without a jump. */
  observe(pvKw: number | null, batteryKw?: number | null): void;
}

export interface GatewaySmoother extends Smoother {
  /** Call it after `step` or `observe`, if the battery gives this power in place of what was planned. */
  overrule(batteryKw: number | null): void;
}

/** It believes every reading, and takes the battery to answer at once unless `der.response` says otherwise. */
export function createSmoother(policy: Policy, der: DerConfig): GatewaySmoother {
  const controller = new DerController(withResponse(der, INSTANT_RESPONSE), {
    policy,
    rules: keptRulesOf({ limitAt: 'feeder', zones: [{ der }] }, der),
    exactReadings: true,
    bridgeSeconds: 0,
  });
  return {
    step(input) {
      const { batteryKw, limitedBy } = controller.step({
        ...input,
        mode: input.rampOut ? 'ramp-out' : 'drive',
      });
      return { batteryKw, limitedBy };
    },
    observe: (pvKw, batteryKw) => void controller.step({ pvKw, batteryKw, mode: 'watch' }),
    overrule: (batteryKw) => controller.letGo(batteryKw ?? 0),
  };
}

export interface ZoneView {
  /** `soc` is null unless the battery would follow a target. */
  telemetry: { pvKw: number; batteryKw: number; soc: number | null; following: boolean } | null;
  zoneKw: number | null;
}

/** One limit per minute on the sum of a feeder's zones. It believes every reading. */
export class FeederSmoother {
  private readonly controller: FeederController;

  constructor(
    zones: readonly Rated[],
    limitKw: number,
    networkSeconds: number,
    assumed?: BatteryResponse,
  ) {
    const options = { networkSeconds, assumed, exactReadings: true };
    this.controller = new FeederController({ zones, rampLimitKwPerMinute: limitKw }, options);
  }

  step(views: readonly ZoneView[]): (OutputTarget | null)[] {
    return this.controller.step(
      views.map(({ telemetry, zoneKw }) => ({
        zoneKw,
        telemetry: telemetry && {
          ...telemetry,
          state: 'leased',
          target: telemetry.soc === null ? undefined : telemetry.following ? 'following' : 'ready',
        },
      })),
    );
  }
}
