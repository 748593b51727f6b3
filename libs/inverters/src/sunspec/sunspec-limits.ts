import { messageOf } from '@sunkeel/contracts';
import {
  isLasting,
  isOnlyMeter,
  LIMIT_MODELS,
  LimitControl,
  NO_LIMIT_PERCENT,
  NoControlError,
  percentInForce,
  readFullScaleKw,
  type SunSpecDevice,
} from '@sunkeel/sunspec';
import type { PvControls } from '../driver.js';
import type { UnitFacts } from './sunspec-unit.js';

/** Finds the models by which a unit's output can be limited. It only reads. */
export async function findPvControls(device: SunSpecDevice, facts: UnitFacts): Promise<PvControls> {
  if (isOnlyMeter(device))
    return { serial: facts.serial, controls: [], problem: null, ratingKw: null };
  const controls: LimitControl[] = [];
  const reasons: string[] = [];
  for (const model of ([704, 123] as const).filter((id) => device.has(LIMIT_MODELS[id].model))) {
    const control = new LimitControl(device, model, facts.manufacturer);
    try {
      await control.read();
      controls.push(control);
    } catch (error) {
      if (error instanceof NoControlError) reasons.push(error.message);
      else if (isLasting(error)) reasons.push(`model ${model} gives ${messageOf(error)}`);
      else throw error;
    }
  }
  const found = { serial: facts.serial, ratingKw: await readFullScaleKw(device) };
  if (controls.length === 0) {
    return { ...found, controls, problem: reasons.join('; ') || 'it has no model 704 or 123' };
  }
  if (found.ratingKw === null) {
    const problem = 'it gives no maximum power in model 702, 121 or 120';
    return { ...found, controls: [], problem };
  }
  // A limit that stands in one model could be overridden through the other, so that model is used.
  const free = ({ shown }: LimitControl): number =>
    Number(percentInForce(shown) === NO_LIMIT_PERCENT);
  return { ...found, controls: controls.toSorted((a, b) => free(a) - free(b)), problem: null };
}
