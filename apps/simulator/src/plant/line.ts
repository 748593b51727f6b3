import type { Power, Random } from '@sunkeel/feeder';
import { FRAMES_PER_SECOND, type LineSample, NOMINAL_HZ } from './plant.js';

const TURN = 2 * Math.PI;
/** Line to neutral: 1.02 pu on a 4.16 kV feeder. */
const SOURCE_VOLTS = (1.02 * 4160) / Math.sqrt(3);
const RESISTANCE_OHMS = 0.3;
const REACTANCE_OHMS = 0.6;
const PHASES = [
  { share: 0.35, angleRad: 0 },
  { share: 0.32, angleRad: -TURN / 3 },
  { share: 0.33, angleRad: TURN / 3 },
];

/** The grid's frequency wanders slowly, far below the band of power oscillations. */
const SWINGS = [
  { hz: 0.014, periodSeconds: 1013 },
  { hz: 0.007, periodSeconds: 211 },
  { hz: 0.002, periodSeconds: 53 },
];

/** White noise of this size in each frame averages to the load's own variance of 0.1 a second. */
const POWER_NOISE_KW = Math.sqrt(0.1 * FRAMES_PER_SECOND);
const VOLTAGE_NOISE_PU = 1e-4;
const ANGLE_NOISE_RAD = 1e-4;
const FREQUENCY_NOISE_HZ = 3e-4;

/** One second of frames at the head of a zone. Their mean power is exactly `power`. */
export function lineSamples(unixSecond: number, power: Power, random: Random): LineSample[] {
  const pNoise = centredNoise(random);
  const qNoise = centredNoise(random);
  return pNoise.map((_, frame) => {
    const grid = gridAt(unixSecond + frame / FRAMES_PER_SECOND);
    const sample: LineSample = {
      frequencyHz: grid.frequencyHz + FREQUENCY_NOISE_HZ * random.normal(),
      rocofHzPerS: grid.rocofHzPerS,
      voltages: [],
      currents: [],
    };
    const gain = 1 + VOLTAGE_NOISE_PU * random.normal();
    const sourceRad = grid.angleRad + ANGLE_NOISE_RAD * random.normal();
    for (const phase of PHASES) {
      const watts = 1000 * phase.share * (power.pKw + pNoise[frame]);
      const vars = 1000 * phase.share * (power.qKvar + qNoise[frame]);
      // The drop along the line, to first order: (RP + XQ)/V in size and (XP − RQ)/V² in angle.
      const dropVolts = (RESISTANCE_OHMS * watts + REACTANCE_OHMS * vars) / SOURCE_VOLTS;
      const lagRad = (REACTANCE_OHMS * watts - RESISTANCE_OHMS * vars) / SOURCE_VOLTS ** 2;
      const volts = gain * (SOURCE_VOLTS - dropVolts);
      const angleRad = sourceRad + phase.angleRad - lagRad;
      sample.voltages.push({ magnitude: volts, angleRad });
      sample.currents.push({
        magnitude: Math.sqrt(watts ** 2 + vars ** 2) / volts,
        angleRad: angleRad - Math.atan2(vars, watts),
      });
    }
    return sample;
  });
}

function centredNoise(random: Random): number[] {
  const draws = Array.from({ length: FRAMES_PER_SECOND }, () => POWER_NOISE_KW * random.normal());
  const mean = draws.reduce((sum, draw) => sum + draw) / draws.length;
  return draws.map((draw) => draw - mean);
}

/** The angle is the integral of the frequency's offset, as a PMU measures it. */
function gridAt(seconds: number): { frequencyHz: number; rocofHzPerS: number; angleRad: number } {
  const grid = { frequencyHz: NOMINAL_HZ, rocofHzPerS: 0, angleRad: 0 };
  for (const { hz, periodSeconds } of SWINGS) {
    const phase = (TURN * (seconds % periodSeconds)) / periodSeconds;
    grid.frequencyHz += hz * Math.sin(phase);
    grid.rocofHzPerS += ((hz * TURN) / periodSeconds) * Math.cos(phase);
    grid.angleRad -= hz * periodSeconds * Math.cos(phase);
  }
  return grid;
}
