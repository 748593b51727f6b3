import {
  type PmuSeries,
  ScenarioPlayer,
  type Sky,
  type TwinScenario,
  type TwinSite,
} from '@sunkeel/feeder';
import {
  asRead,
  type DerReading,
  IDEAL_PLANT,
  InverterResponse,
  PvLimitResponse,
} from '@sunkeel/plant';
import type { Plant } from './plant.js';

export interface LiveTwin {
  site: TwinSite;
  scenario: TwinScenario;
}

/** A feeder's twin. Its scenario starts with the first second that is played, and never ends. */
export class TwinPlant implements Plant<PmuSeries> {
  private readonly player: ScenarioPlayer;
  private readonly inverters: InverterResponse[];
  private readonly pvLimits: (PvLimitResponse | undefined)[];
  private buildingsKw: number[] = [];
  private secondMs: number;

  /** `sky` is in the clock's time. Without one, the scenario's holds. */
  constructor(
    { site, scenario }: LiveTwin,
    pmus: string[],
    startMs: number,
    sky?: Sky,
    private readonly settings = IDEAL_PLANT,
    soc?: number,
  ) {
    this.inverters = site.zones.map(
      ({ der }) => new InverterResponse(der.batteryKw, settings.battery),
    );
    this.pvLimits = site.zones.map(
      ({ der }) => der.curtailment && new PvLimitResponse(der.pvKw, der.curtailment),
    );
    this.secondMs = startMs;
    this.player = new ScenarioPlayer(site, scenario, {
      pmus,
      plant: settings,
      steppedPv: true,
      sky: sky && ((_, zone) => sky(this.secondMs, zone)),
      pvCeilingKw: (zone) => this.pvCeilingKw(zone),
      buildingKw: (zone) => this.buildingsKw[zone] ?? 0,
    });
    for (const battery of this.player.batteries.slice(0, site.zones.length)) {
      battery.soc = soc ?? battery.soc;
    }
  }

  read(secondMs: number, zone: number, setpointKw: number): DerReading {
    const { player } = this;
    const battery = player.batteries[zone];
    this.secondMs = secondMs;
    const batteryKw = battery.powerAt(player.second, 1, this.inverters[zone].aimKw(setpointKw));
    const pvKw = Math.min(player.pvAt(player.second)[zone], this.pvCeilingKw(zone));
    const state = { pvKw, batteryKw, soc: battery.soc };
    return asRead(player.site.zones[zone].der, this.settings, state);
  }

  play(
    secondMs: number,
    setpointsKw: number[],
    pvLimitsKw: (number | null)[] = [],
    buildingsKw: number[] = [],
  ): PmuSeries[] {
    this.buildingsKw = buildingsKw;
    this.secondMs = secondMs;
    for (const [n, inverter] of this.inverters.entries()) {
      const aimKw = inverter.aimKw(setpointsKw[n]);
      inverter.advance(setpointsKw[n], aimKw);
      this.player.batteries[n].setpointKw = aimKw;
    }
    const { pmus } = this.player.play(1);
    for (const [n, limit] of this.pvLimits.entries()) limit?.advance(pvLimitsKw[n] ?? null);
    return pmus;
  }

  private pvCeilingKw(zone: number): number {
    return this.pvLimits[zone]?.ceilingKw ?? Infinity;
  }
}
