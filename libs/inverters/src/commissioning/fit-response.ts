import type { BatteryResponse } from '@sunkeel/contracts';

/** The most that `der.response` allows. */
const LONGEST_SECONDS = 20;
const LAG_STEP_SECONDS = 0.1;
const PART_OF_A_CYCLE = 0.25;

/** One cycle of a test: the power that was read, and then the set-point that was in force. */
export interface Sample {
  /** Null for a cycle that was missed. */
  measuredKw: number | null;
  toldKw: number;
}

/**
 * The delay, lag and gain that explain the samples best, in the gateway's own model of a battery:
 * each cycle, the power goes a fixed share of the way to the set-point of some cycles before.
 * The samples start at rest. A meter's offset is allowed for, and the gain may come out negative.
 */
export function fitResponse(samples: Sample[], cycleSeconds: number): BatteryResponse {
  // A real delay is no whole number of cycles, and forcing it to be one would distort the gain.
  const { gain } = bestFit(samples, cycleSeconds, PART_OF_A_CYCLE);
  const { delaySeconds, lagSeconds } = bestFit(samples, cycleSeconds, 1, gain);
  const rounded = (value: number): number => Math.round(100 * value) / 100;
  return {
    delaySeconds: rounded(delaySeconds),
    lagSeconds: rounded(lagSeconds),
    gain: rounded(gain),
  };
}

/** Tries every delay and lag. Of equal fits it takes the quickest. */
function bestFit(
  samples: Sample[],
  cycleSeconds: number,
  delayStepCycles: number,
  knownGain?: number,
): BatteryResponse {
  let best = { error: Infinity, delaySeconds: cycleSeconds, lagSeconds: 0, gain: 0 };
  const longestCycles = Math.min(LONGEST_SECONDS / cycleSeconds, samples.length / 2);
  for (let delayCycles = 1; delayCycles <= longestCycles; delayCycles += delayStepCycles) {
    for (let n = 0; n * LAG_STEP_SECONDS <= LONGEST_SECONDS; n++) {
      const lagSeconds = n * LAG_STEP_SECONDS;
      const lagShare = 1 - Math.exp(-cycleSeconds / lagSeconds);
      const { ofModel, ofBoth, ofMeasured } = spreads(samples, delayCycles, lagShare);
      const gain = knownGain ?? ofBoth / ofModel;
      // The squared misses, as a share of the measured power's own spread.
      const error = 1 + (gain * gain * ofModel - 2 * gain * ofBoth) / ofMeasured;
      if (error < best.error - 1e-9) {
        best = { error, gain, delaySeconds: delayCycles * cycleSeconds, lagSeconds };
      }
    }
  }
  return best;
}

/** The sums of squares and products, about their means, of the modelled and the measured power. */
function spreads(
  samples: Sample[],
  delayCycles: number,
  lagShare: number,
): { ofModel: number; ofBoth: number; ofMeasured: number } {
  const [whole, part] = [Math.floor(delayCycles), delayCycles % 1];
  const toldKw = (k: number): number => (k < 0 ? 0 : samples[k].toldKw);
  let [modelKw, n, x, y, xx, xy, yy] = [0, 0, 0, 0, 0, 0, 0];
  for (let k = 0; k < samples.length; k++) {
    const delayedKw = (1 - part) * toldKw(k - whole) + part * toldKw(k - whole - 1);
    modelKw += lagShare * (delayedKw - modelKw);
    const { measuredKw } = samples[k];
    if (measuredKw === null) continue;
    n++;
    x += modelKw;
    y += measuredKw;
    xx += modelKw * modelKw;
    xy += modelKw * measuredKw;
    yy += measuredKw * measuredKw;
  }
  return { ofModel: xx - (x * x) / n, ofBoth: xy - (x * y) / n, ofMeasured: yy - (y * y) / n };
}
