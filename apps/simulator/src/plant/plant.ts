import type { Phasor } from '@sunkeel/c37118';
import type { DerReading } from '@sunkeel/plant';

export const FRAMES_PER_SECOND = 30;
export const NOMINAL_HZ = 60;

/** What a zone's PMU sees in one frame: phases a, b and c, with currents into the zone. */
export interface LineSample {
  frequencyHz: number;
  rocofHzPerS: number;
  voltages: Phasor[];
  currents: Phasor[];
}

/** The physics behind the sockets, a second at a time. Zones are numbered in the site's order. */
export interface Plant<Second = LineSample[]> {
  /** A DER during the second that starts at `secondMs`, were this set-point to hold. */
  read(secondMs: number, zone: number, setpointKw: number): DerReading;
  /**
   * Plays that second under these set-points and PV limits, and gives what each PMU saw.
   * `buildingsKw` are the loads behind the DERs' meters.
   */
  play(
    secondMs: number,
    setpointsKw: number[],
    pvLimitsKw?: (number | null)[],
    buildingsKw?: number[],
  ): Second[];
}
