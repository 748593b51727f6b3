import {
  type PmuSeries,
  ScenarioPlayer,
  type Sky,
  type TwinScenario,
  type TwinSite,
} from '@sunkeel/feeder';
import type { DerReading, Plant } from './plant.js';

export interface LiveTwin {
  site: TwinSite;
  scenario: TwinScenario;
}

/** A feeder's twin. Its scenario starts with the first second that is played, and never ends. */
export class TwinPlant implements Plant<PmuSeries> {
  private readonly player: ScenarioPlayer;
  private secondMs: number;

  /** `sky` is in the clock's time. Without one, the scenario's holds. */
  constructor({ site, scenario }: LiveTwin, pmus: string[], startMs: number, sky?: Sky) {
    this.secondMs = startMs;
    this.player = new ScenarioPlayer(site, scenario, {
      pmus,
      steppedPv: true,
      sky: sky && ((_, zone) => sky(this.secondMs, zone)),
    });
  }

  read(secondMs: number, zone: number, setpointKw: number): DerReading {
    const { player } = this;
    const battery = player.batteries[zone];
    this.secondMs = secondMs;
    const batteryKw = battery.powerAt(player.second, 1, setpointKw);
    return { pvKw: player.pvAt(player.second)[zone], batteryKw, soc: battery.soc };
  }

  play(secondMs: number, setpointsKw: number[]): PmuSeries[] {
    this.secondMs = secondMs;
    for (const [n, kw] of setpointsKw.entries()) this.player.batteries[n].setpointKw = kw;
    return this.player.play(1).pmus;
  }
}
