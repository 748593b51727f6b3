import type { ZoneSampleMessage } from '@sunkeel/contracts';
import { REFERENCE_ZONES } from '@sunkeel/feeder';
import { TimedLoad } from '../../apps/simulator/src/plant/timed-load.js';
import type { Api } from './api.js';

const LIMIT_KW = 20;

/**
 * Judges a demo of the reference site by its PMUs. A zone's output is its simulated load less the
 * power that its PMU measured, so nothing that a gateway reports enters it.
 */
export async function rampsSeenByPmus(api: Api, feeder: string, to: string) {
  const seen = { seconds: 0, pvSecondsOver: 0, secondsOver: 0, largestRampKw: 0 };
  for (const [n, { id, load: profile }] of REFERENCE_ZONES.entries()) {
    const load = new TimedLoad(profile, 1, n);
    const path = `/feeders/${feeder}/zones/${id}/power?order=asc&limit=1000&to=${to}`;
    const bySecond = new Map<number, { outputKw: number; pvKw: number | null }>();
    for (const { time, pKw, pvKw } of await api.all<ZoneSampleMessage>(path)) {
      if (pKw === null) continue;
      const second = Date.parse(time) / 1000;
      const outputKw = load.at(second).pKw - pKw;
      bySecond.set(second, { outputKw, pvKw });
      const before = bySecond.get(second - 60);
      if (!before) continue;
      const rampKw = Math.abs(outputKw - before.outputKw);
      seen.seconds++;
      seen.largestRampKw = Math.max(seen.largestRampKw, rampKw);
      if (rampKw > 1.001 * LIMIT_KW) seen.secondsOver++;
      if (Math.abs((pvKw ?? NaN) - (before.pvKw ?? NaN)) > LIMIT_KW) seen.pvSecondsOver++;
    }
  }
  return seen;
}
