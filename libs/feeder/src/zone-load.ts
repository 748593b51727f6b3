import { Random } from '@sunkeel/signal';

export interface LoadProfile {
  meanKw: number;
  meanKvar: number;
  /** Largest minus smallest value within five minutes, on average. */
  rangeKw: number;
  rangeKvar: number;
}

export interface Power {
  pKw: number;
  qKvar: number;
}

/** The share of its distance from the mean that a load keeps each second. */
const PERSISTENCE = 1 - 1 / 300;
/** With that persistence, a walk of unit steps spans about this much in 300 of them. */
const RANGE_IN_STEPS = 25;

/** The noise covariance Σ of Seyedi, Karimi and Grijalva (2019), in kW² and kvar². */
const NOISE_VARIANCE = 0.1;
const NOISE_COVARIANCE = 0.02;
const NOISE_P = Math.sqrt(NOISE_VARIANCE);
const NOISE_SHARED = NOISE_COVARIANCE / NOISE_P;
const NOISE_Q = Math.sqrt(NOISE_VARIANCE - NOISE_SHARED ** 2);

/** A zone's load as a mean-reverting random walk, seen through the noise of its PMU. */
export class ZoneLoad {
  private readonly random: Random;
  private driftKw = 0;
  private driftKvar = 0;

  /** Give each zone of a site the same seed and its own index. */
  constructor(
    private readonly profile: LoadProfile,
    seed: number,
    zoneIndex: number,
  ) {
    this.random = new Random(seed, zoneIndex);
  }

  /** The next second. The zone's power is this less the DER's output. */
  step(): Power {
    const { profile, random } = this;
    this.driftKw =
      PERSISTENCE * this.driftKw + (profile.rangeKw / RANGE_IN_STEPS) * random.normal();
    this.driftKvar =
      PERSISTENCE * this.driftKvar + (profile.rangeKvar / RANGE_IN_STEPS) * random.normal();
    const shared = random.normal();
    return {
      pKw: profile.meanKw + this.driftKw + NOISE_P * shared,
      qKvar: profile.meanKvar + this.driftKvar + NOISE_SHARED * shared + NOISE_Q * random.normal(),
    };
  }
}
