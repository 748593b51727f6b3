import type { BatteryResponse } from '@sunkeel/contracts';

/** The most that `der.response` allows. */
const LONGEST_SECONDS = 20;
const LAG_STEP_SECONDS = 0.1;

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
  let best = { error: Infinity, delaySeconds: cycleSeconds, lagSeconds: 0, gain: 0 };
  const longestCycles = Math.min(LONGEST_SECONDS / cycleSeconds, samples.length - 1);
  for (let delayCycles = 1; delayCycles <= longestCycles; delayCycles++) {
    for (let n = 0; n * LAG_STEP_SECONDS <= LONGEST_SECONDS; n++) {
      const lagSeconds = n * LAG_STEP_SECONDS;
      const { error, gain } = regress(
        samples,
        delayCycles,
        1 - Math.exp(-cycleSeconds / lagSeconds),
      );
      if (error < best.error - Number.EPSILON) {
        best = { error, gain, delaySeconds: delayCycles * cycleSeconds, lagSeconds };
      }
    }
  }
  const [delaySeconds, lagSeconds, gain] = [best.delaySeconds, best.lagSeconds, best.gain].map(
    (value) => Math.round(100 * value) / 100,
  );
  return { delaySeconds, lagSeconds, gain };
}

/** A straight line through the measured power against the modelled. `error` is 1 − R². */
function regress(
  samples: Sample[],
  delayCycles: number,
  lagShare: number,
): { error: number; gain: number } {
  let [modelKw, n, x, y, xx, xy, yy] = [0, 0, 0, 0, 0, 0, 0];
  for (const [k, { measuredKw }] of samples.entries()) {
    modelKw += lagShare * ((samples[k - delayCycles]?.toldKw ?? 0) - modelKw);
    if (measuredKw === null) continue;
    n++;
    x += modelKw;
    y += measuredKw;
    xx += modelKw * modelKw;
    xy += modelKw * measuredKw;
    yy += measuredKw * measuredKw;
  }
  const [ofModel, ofBoth, ofMeasured] = [xx - (x * x) / n, xy - (x * y) / n, yy - (y * y) / n];
  return { error: 1 - (ofBoth * ofBoth) / (ofModel * ofMeasured), gain: ofBoth / ofModel };
}
