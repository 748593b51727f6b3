import { IDEAL_PLANT, SimulatedDispatcher } from '@sunkeel/plant';
import { feederOf } from '../../study/src/feeder-limit.js';
import type { Scenario } from '../../study/src/scenario.js';
import type { ZonePlant } from '../../study/src/zone-plant.js';

export class StudyDispatcher {
  private readonly dispatcher: SimulatedDispatcher;

  constructor({ zones, plant = IDEAL_PLANT, commandDelaySeconds }: Scenario) {
    const feeder = feederOf({ zones, limitAt: 'feeder' });
    this.dispatcher = new SimulatedDispatcher(feeder, commandDelaySeconds, plant);
  }

  /** Call it after the plants have run a second. It gives them their targets for the next. */
  step(plants: readonly ZonePlant[]): void {
    const targets = this.dispatcher.step(plants.map(({ report }) => report));
    for (const [n, { der }] of plants.entries()) der.target = targets[n];
  }
}
