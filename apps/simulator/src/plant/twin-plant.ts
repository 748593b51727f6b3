import {
  type PmuSeries,
  ScenarioPlayer,
  type Sky,
  type TwinScenario,
  type TwinSite,
} from '@sunkeel/feeder';
import { asRead, type DerReading, IDEAL_PLANT, InverterResponse } from '@sunkeel/plant';
import type { Plant } from './plant.js';

export interface LiveTwin {
  site: TwinSite;
  scenario: TwinScenario;
}

/** A feeder's twin. Its scenario starts with the first second that is played, and never ends. */
export class TwinPlant implements Plant<PmuSeries> {
  private readonly player: ScenarioPlayer;
  private readonly inverters: InverterResponse[];
  private secondMs: number;

  /** `sky` is in the clock's time. Without one, the scenario's holds. */
  constructor(
    { site, scenario }: LiveTwin,
    pmus: string[],
    startMs: number,
    sky?: Sky,
    private readonly settings = IDEAL_PLANT,
  ) {
    this.inverters = site.zones.map(
      ({ der }) => new InverterResponse(der.batteryKw, settings.battery),
    );
    this.secondMs = startMs;
    this.player = new ScenarioPlayer(site, scenario, {
      pmus,
      plant: settings,
      steppedPv: true,
      sky: sky && ((_, zone) => sky(this.secondMs, zone)),
    });
  }

  read(secondMs: number, zone: number, setpointKw: number): DerReading {
    const { player } = this;
    const battery = player.batteries[zone];
    this.secondMs = secondMs;
    const batteryKw = battery.powerAt(player.second, 1, this.inverters[zone].aimKw(setpointKw));
    const state = { pvKw: player.pvAt(player.second)[zone], batteryKw, soc: battery.soc };
    return asRead(player.site.zones[zone].der, this.settings, state);
  }

  play(secondMs: number, setpointsKw: number[]): PmuSeries[] {
    this.secondMs = secondMs;
    for (const [n, inverter] of this.inverters.entries()) {
      const aimKw = inverter.aimKw(setpointsKw[n]);
      inverter.advance(setpointsKw[n], aimKw);
      this.player.batteries[n].setpointKw = aimKw;
    }
    return this.player.play(1).pmus;
  }
}
