import { InputError } from '@sunkeel/contracts';
import { cloudField } from '../cloud-field.js';
import type { CapacitorSwitch } from '../controls/capacitor-switch.js';
import type { TapChanger } from '../controls/tap-changer.js';
import { IDEAL_PLANT, type PlantSettings, PvArray } from '@sunkeel/plant';
import type { Sky } from '../sky.js';
import { type PmuPlace, pmuPlaceOf, shuntAt, type TwinSite } from '../twin/site.js';
import { type Fleet, Twin } from '../twin/twin.js';
import { Ambient } from './ambient.js';
import { ScriptedBattery } from './battery.js';
import { NetworkDisturbances } from './disturbances.js';
import { type PmuSeries, SimulatedPmu } from './pmu.js';
import type { TwinScenario } from './schema.js';
import {
  type CapacitorOperation,
  scheduledTruth,
  type TapOperation,
  type Truth,
  zoneAt,
} from './truth.js';

const IRRADIANCE = { clear: 880, night: 0 };
const DEFAULT_BATTERY_HOURS = 4;
/** Before the first frame, Volt/VAR control goes this share of the way to its curve each round. */
const SETTLING = { rounds: 60, share: 0.1 };
/** The live simulator plays without end, so its list of operations needs a bound. */
const MOST_OPERATIONS = 100_000;

export interface PlayOptions {
  /** In place of the scenario's. */
  sky?: Sky;
  /** The ids of the PMUs to record, in the order wanted. All of them unless given. */
  pmus?: readonly string[];
  /** Keeps PV power constant within each second, in place of a ramp to the next. */
  steppedPv?: boolean;
  /** Gives the zones' PV its lag and their batteries their losses. The ideal plant unless given. */
  plant?: PlantSettings;
  /** The most that a zone's PV may give now. */
  pvCeilingKw?(zone: number): number;
  /** A load at a zone's DER, beside those of the model. */
  buildingKw?(zone: number): number;
}

/** One value a second, at its end. */
export interface BatterySeries {
  id: string;
  bus: string;
  ratedKw: number;
  commandedKw: Float64Array;
  kw: Float64Array;
  kvar: Float64Array;
}

export interface ScenarioSeries {
  pmus: PmuSeries[];
  batteries: BatterySeries[];
  /** For each zone, one value a second, at its start. */
  pvKw: Float64Array[];
}

/** The site's PMUs, then the scenario's. */
export function pmuPlacesOf(site: TwinSite, scenario: TwinScenario): PmuPlace[] {
  const own = scenario.pmus.map(({ id, line }) => pmuPlaceOf(site.model, id, line) as PmuPlace);
  return [...site.pmus, ...own];
}

/** Plays a scenario frame by frame, each a power flow of its own. */
export class ScenarioPlayer {
  /** The zones' first, then the scenario's. */
  readonly batteries: ScriptedBattery[];
  /** The seconds played so far. */
  second = 0;
  private readonly twin: Twin;
  private readonly ambient: Ambient;
  private readonly disturbances: NetworkDisturbances;
  private readonly pmus: SimulatedPmu[];
  private readonly sky: Sky;
  private readonly arrays: PvArray[];
  private readonly buildings: Fleet[];
  private readonly startMs: number;
  private readonly operations: Truth[] = [];
  private systemRad = 0;
  private now = 0;

  constructor(
    readonly site: TwinSite,
    readonly scenario: TwinScenario,
    private readonly options: PlayOptions = {},
  ) {
    const { model, zones } = site;
    const { disturbances, sky, seed } = scenario;
    this.startMs = Date.parse(scenario.start);
    this.sky =
      options.sky ?? (sky === 'clouds' ? cloudField(seed, this.startMs) : () => IRRADIANCE[sky]);
    const { plant = IDEAL_PLANT } = options;
    this.arrays = zones.map(({ der }) => new PvArray(der, plant));
    this.disturbances = new NetworkDisturbances(model, disturbances);
    const extras = scenario.batteries.map(({ bus }) => shuntAt(model, model.buses.get(bus)!));
    const buildings = options.buildingKw ? zones.map(({ derBus }) => shuntAt(model, derBus)) : [];
    const twin = (this.twin = new Twin(site, [
      ...extras,
      ...buildings,
      ...this.disturbances.shunts,
    ]));
    this.buildings = buildings.map((shunt) => twin.fleetOf([shunt]));
    twin.controls.hourOfDay = (this.startMs / 3_600_000) % 24;
    this.ambient = new Ambient(twin, scenario);

    const ofZones = zones.map(({ der, storage }) => ({
      rating: {
        ...der,
        bus: storage[0].bus,
        kw: der.batteryKw,
        kwh: der.batteryKwh,
        storageEfficiency: plant.batteryEfficiency,
      },
      shunts: storage,
      setpointKw: 0,
    }));
    const own = scenario.batteries.map(({ kwh, ratePercent, ...battery }, n) => ({
      rating: {
        ...battery,
        kwh: kwh ?? DEFAULT_BATTERY_HOURS * battery.kw,
        minSoc: 0,
        maxSoc: 1,
        efficiency: 1,
        storageEfficiency: 1,
      },
      shunts: [extras[n]],
      setpointKw: (battery.kw * ratePercent) / 100,
    }));
    this.batteries = [...ofZones, ...own].map(({ rating, shunts, setpointKw }) => {
      const voltmeter = twin.voltmeter(model.buses.get(rating.bus)!);
      const battery = new ScriptedBattery(rating, disturbances, twin.fleetOf(shunts), voltmeter);
      return Object.assign(battery, { setpointKw });
    });

    const places = pmuPlacesOf(site, scenario);
    this.pmus = (options.pmus ?? places.map(({ id }) => id)).map((id) => {
      const place = places.find((each) => each.id === id);
      if (place) return new SimulatedPmu(twin, place, scenario);
      const known = places.map((each) => each.id).join(', ');
      throw new InputError(`The twin has no PMU "${id}". It has ${known}.`);
    });
    this.settle();
  }

  /** What the scenario schedules, and the controls' operations so far, in order of time. */
  get truth(): Truth[] {
    const all = [...scheduledTruth(this.site, this.scenario), ...this.operations];
    return all.sort((a, b) => a.startSeconds - b.startSeconds);
  }

  get taps(): Record<string, number> {
    return this.twin.controls.taps;
  }

  /** Plays the next whole seconds. The result does not depend on how a run is divided. */
  play(seconds: number): ScenarioSeries {
    const rate = this.scenario.framesPerSecond;
    const values = (): Float64Array => new Float64Array(seconds);
    const played: ScenarioSeries = {
      pmus: this.pmus.map((pmu) => pmu.emptySeries(seconds * rate)),
      batteries: this.batteries.map(({ rating: { id, bus, kw } }) => ({
        id,
        bus,
        ratedKw: kw,
        commandedKw: values(),
        kw: values(),
        kvar: values(),
      })),
      pvKw: this.site.zones.map(values),
    };
    for (let s = 0; s < seconds; s++, this.second++) {
      const from = this.pvAt(this.second);
      for (const [n, building] of this.buildings.entries())
        building.give(-this.options.buildingKw!(n));
      const to = this.options.steppedPv ? from : this.pvAt(this.second + 1);
      for (let frame = 0; frame < rate; frame++) {
        this.now = (this.second * rate + frame) / rate;
        this.setPv(from, to, frame / rate);
        this.solveFrame(frame / rate);
        for (let n = 0; n < this.pmus.length; n++) {
          const k = s * rate + frame;
          this.pmus[n].sample(played.pmus[n], k, this.now, this.ambient.offsetHz, this.systemRad);
        }
      }
      for (const [n, kw] of from.entries()) played.pvKw[n][s] = kw;
      for (const [n, battery] of this.batteries.entries()) {
        for (const key of ['commandedKw', 'kw', 'kvar'] as const) {
          played.batteries[n][key][s] = battery[key];
        }
      }
    }
    return played;
  }

  /** Each zone's available PV power at a second. Where PV lags, ask for the seconds in order. */
  pvAt(second: number): number[] {
    const timeMs = this.startMs + 1000 * second;
    return this.arrays.map((array, n) => array.powerAt(second, this.sky(timeMs, n)));
  }

  private setPv(from: number[], to: number[], fraction: number): void {
    const { zones } = this.site;
    for (let n = 0; n < zones.length; n++) {
      const kw = from[n] + fraction * (to[n] - from[n]);
      const ceilingKw = this.options.pvCeilingKw?.(n) ?? Infinity;
      this.twin.pv[n].give(zones[n].der.efficiency * Math.min(kw, ceilingKw));
      if (n === 0) this.twin.shine(kw / zones[0].der.pvKw);
    }
  }

  private settle(): void {
    const { twin, batteries } = this;
    this.setPv(this.pvAt(0), this.pvAt(0), 0);
    this.ambient.step(0);
    for (const battery of batteries) battery.kw = battery.powerAt(0, 1);
    for (let round = 0; round < SETTLING.rounds; round++) {
      for (const battery of batteries) battery.respond(round === 0 ? 0 : SETTLING.share);
      twin.settle();
    }
    if (this.scenario.regulators === 'locked') twin.controls.lock();
  }

  private solveFrame(fraction: number): void {
    const { twin, ambient, disturbances, now } = this;
    const stepSeconds = 1 / this.scenario.framesPerSecond;
    ambient.step(fraction);
    disturbances.step(twin, now);
    for (const battery of this.batteries) battery.step(now, stepSeconds);
    const swing = ambient.swing + disturbances.swing;
    for (let phase = 0; phase < 3; phase++) {
      const gain = 1 + ambient.level + disturbances.levels[phase] + swing;
      twin.flow.setSource(phase, Math.max(gain, 0), swing);
    }
    twin.advance(stepSeconds, this.noteTap, this.noteCapacitor);
    this.systemRad =
      (this.systemRad + 2 * Math.PI * ambient.offsetHz * stepSeconds) % (2 * Math.PI);
  }

  private readonly noteTap = ({ regulator, transformer, step }: TapChanger): void => {
    const { bus } = transformer.terminals[regulator.winding];
    this.note({ kind: 'tap', regulator: regulator.transformer, bus, step });
  };

  private readonly noteCapacitor = ({ control, closedSteps }: CapacitorSwitch): void => {
    const { name, bus } = control.capacitor;
    this.note({ kind: 'capacitor-control', capacitor: name, bus, closedSteps });
  };

  private note(operation: TapOperation | CapacitorOperation): void {
    if (this.operations.length >= MOST_OPERATIONS) return;
    const zone = zoneAt(this.site, operation.bus);
    this.operations.push({ ...operation, startSeconds: this.now, endSeconds: null, zone });
  }
}
