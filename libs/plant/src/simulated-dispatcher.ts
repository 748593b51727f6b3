import type { RuledFeeder } from '@sunkeel/contracts';
import { FeederController, type OutputTarget, type ZoneReport } from '@sunkeel/der-control';
import { hasExactReadings, type PlantSettings } from './settings.js';

/** The dispatcher's own cycle, and the network between it and the gateways. */
export class SimulatedDispatcher {
  private readonly controller: FeederController;
  /** The rounds of targets on their way, oldest first. */
  private readonly sent: (OutputTarget | null)[][];

  constructor(feeder: RuledFeeder, delaySeconds = 1, plant: Partial<PlantSettings> = {}) {
    // A target that answers one second's readings cannot be used before the next.
    const networkSeconds = Math.max(delaySeconds, 1);
    this.controller = new FeederController(feeder, {
      networkSeconds,
      assumed: plant.battery,
      exactReadings: hasExactReadings(plant),
    });
    this.sent = Array.from({ length: networkSeconds - 1 }, () => feeder.zones.map(() => null));
  }

  /** Takes what the zones said of one second, and gives their targets for the next. */
  step(reports: readonly ZoneReport[]): (OutputTarget | null)[] {
    this.sent.push(this.controller.step(reports));
    return this.sent.shift()!;
  }
}
