import { expect, it, onTestFinished } from 'vitest';
import { derSchema } from '@sunkeel/contracts';
import { readIrradiance } from '@sunkeel/recordings';
import { createSmoother } from '@sunkeel/smoothing';
import { largestMove, moves } from '../../libs/smoothing/src/testing/closed-loop.js';
import { scratchFolder } from '../support/cli.js';
import { decidedThrough, startDemo } from '../support/demo.js';
import { fieldFile } from '../support/field-data.js';
import { rampsSeenByPmus } from '../support/pmu-output.js';

const JULY = fieldFile('solar', 'varennes_2014-07-17_very-variable.csv');
const SENSORS = ['VAR01', 'VAR09', 'VAR17'];
const STEPS_A_SECOND = 20;
const folder = scratchFolder();

/** The field plant in steps of 50 ms. Its output is judged by one-second means, as a PMU's is. */
function play(wattsPerM2: Float64Array, deadSeconds: number, cycleSeconds: number) {
  const response = { delaySeconds: deadSeconds + cycleSeconds, lagSeconds: 0.5 };
  const ratings = { id: 'd', pvKw: 200, batteryKw: 200, batteryKwh: 40 };
  const smoother = createSmoother(
    'adaptive',
    derSchema.parse({ ...ratings, response, cycleSeconds }),
  );
  const [pvShare, batteryShare] = [5, 0.5].map((lag) => 1 - Math.exp(-1 / STEPS_A_SECOND / lag));
  const waitingKw: number[] = Array(deadSeconds * STEPS_A_SECOND).fill(0);
  const outputKw: number[] = Array(wattsPerM2.length - 1).fill(0);
  const read = (kw: number) => Math.round(10 * kw) / 10;
  let [pvKw, batteryKw, setpointKw, soc, throughputKwh] = [0, 0, 0, 0.5, 0];
  for (let step = 0; step < outputKw.length * STEPS_A_SECOND; step++) {
    if (step % (cycleSeconds * STEPS_A_SECOND) === 0) {
      const readings = {
        pvKw: read(pvKw),
        batteryKw: read(batteryKw),
        soc: Math.round(100 * soc) / 100,
      };
      setpointKw = smoother.step({ ...readings, windowSeconds: 30 }).batteryKw;
    }
    const k = Math.floor(step / STEPS_A_SECOND);
    const watts = wattsPerM2[k] + (step / STEPS_A_SECOND - k) * (wattsPerM2[k + 1] - wattsPerM2[k]);
    pvKw += pvShare * (Math.min(Math.max(watts / 5, 0), 200) - pvKw);
    waitingKw.push(setpointKw);
    batteryKw += batteryShare * (waitingKw.shift()! - batteryKw);
    const kwh = batteryKw / STEPS_A_SECOND / 3600;
    soc -= (kwh > 0 ? kwh / 0.95 : kwh * 0.95) / 40;
    throughputKwh += Math.abs(kwh);
    outputKw[k] += (pvKw + batteryKw) / STEPS_A_SECOND;
  }
  const secondsOver = moves(outputKw, 60).filter((kw) => kw > 20.02).length;
  return { secondsOver, worstKw: largestMove(outputKw, 60), throughputKwh };
}

it.each([0, 1])('a faster cycle spares a battery with %i s of dead time', async (deadSeconds) => {
  const { wattsPerM2 } = await readIrradiance(JULY, { sensors: SENSORS });
  const rows = [1, 0.5, 0.25].map((cycleSeconds) => {
    const zones = wattsPerM2.map((series) => play(series, deadSeconds, cycleSeconds));
    return {
      cycleSeconds,
      secondsOver: zones.reduce((sum, zone) => sum + zone.secondsOver, 0),
      worstPercent: Math.round(5 * Math.max(...zones.map((zone) => zone.worstKw))),
      throughputKwh: Math.round(zones.reduce((sum, zone) => sum + zone.throughputKwh, 0)),
    };
  });
  console.table(rows);
  expect(rows[2].secondsOver).toBeLessThanOrEqual(rows[0].secondsOver);
  expect(rows[2].throughputKwh).toBeLessThan(rows[0].throughputKwh);
});

it('the demo keeps the limit through the July day, as its PMUs see it', async () => {
  const args = ['--irradiance', JULY, '--sensors', SENSORS.join(), '--speed', '200'];
  const { demo, api } = await startDemo(folder, args);
  onTestFinished(async () => void (await demo.stop()));
  const dusk = '2014-07-18T00:00:00Z';
  await decidedThrough(api, Date.parse(dusk), 1_100_000);
  const seen = await rampsSeenByPmus(api, 'demo-2014-07-17', dusk);
  console.log(JSON.stringify(seen));
  expect(seen.secondsOver).toBeLessThanOrEqual(36);
  expect(seen.largestRampKw).toBeLessThanOrEqual(26);
});
