import { type Finding, InputError } from '@sunkeel/contracts';
import {
  type DisturbanceInput,
  junctionOf,
  type PmuSeries,
  playScenario,
  type Truth,
  type TwinScenarioInput,
  type TwinSite,
} from '@sunkeel/feeder';
import { Random } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { between } from '../framework/signals.js';
import { advance, finish } from '../framework/stepping.js';
import type { EventClass } from './classifier.js';
import { events } from './method.js';
import type { EventSettings } from './model.js';

const SPACING_SECONDS = 8;
const SKIES = ['clear', 'clouds', 'night'] as const;
/** The sizes of events on the feeder, as shares of the load behind the upper PMU. */
const SHARES: [number, number] = [0.003, 0.06];
/** A finding matches a simulated event when their starts are this close. */
const SAME_EVENT_SECONDS = 0.25;

/** Two PMUs of a twin, and simulated events around them to train and test a model on. */
export class PmuPair {
  readonly upperBus: string;
  readonly lowerBus: string;
  private readonly loadKw: number;

  constructor(
    readonly site: TwinSite,
    readonly upper: string,
    readonly lower: string,
  ) {
    [this.upperBus, this.lowerBus] = [upper, lower].map((id) => {
      const place = site.pmus.find((each) => each.id === id);
      if (place) return place.bus.name;
      const ids = site.pmus.map((each) => each.id).join(', ');
      throw new InputError(`The twin has no PMU "${id}". It has ${ids}.`);
    });
    if (this.classAt(this.upperBus) !== 'between' || this.classAt(this.lowerBus) !== 'customer') {
      throw new InputError(`The PMU ${upper} is not on the way from the source to ${lower}.`);
    }
    this.loadKw = site.model.circuit.shunts
      .filter(({ kind, bus }) => kind === 'load' && this.classAt(bus) !== 'upstream')
      .reduce((sum, { kw }) => sum + Math.abs(kw), 0);
    if (this.loadKw === 0) throw new InputError(`The feeder has no load behind ${upper}.`);
  }

  /** The class of an event at this bus. No bus means the source. */
  classAt(bus: string | undefined): EventClass {
    const isBehind = (head: string): boolean => junctionOf(this.site.model, bus!, head) === head;
    if (bus === undefined || !isBehind(this.upperBus)) return 'upstream';
    return isBehind(this.lowerBus) ? 'customer' : 'between';
  }

  /** Half of a class's buses at the PMUs' voltage levels. A class's only bus is in both halves. */
  busesOf(wanted: EventClass, half: number): string[] {
    const { buses, baseVolts } = this.site.model;
    const volts = [this.upperBus, this.lowerBus].map((bus) => baseVolts.get(bus));
    const own = [...buses.keys()].filter(
      (bus) =>
        !bus.includes('.') && volts.includes(baseVolts.get(bus)) && this.classAt(bus) === wanted,
    );
    return own.length < 2 ? own : own.filter((_, n) => n % 2 === half);
  }

  /** Events of the classes in turn, of random kinds, places and sizes. */
  scenario(run: SimulationRun): TwinScenarioInput {
    const {
      seed,
      count,
      half,
      framesPerSecond,
      classes = ['upstream', 'customer', 'between'],
    } = run;
    const random = new Random(seed);
    const disturbances: DisturbanceInput[] = [];
    for (let slot = 0, turn = 0; slot < count; turn++) {
      const wanted = classes[turn % classes.length];
      const atSeconds = SPACING_SECONDS * (slot + 1) + random.uniform();
      const buses = this.busesOf(wanted, half);
      const drawn =
        wanted === 'upstream'
          ? atSource(random, atSeconds)
          : atBus(
              random,
              atSeconds,
              buses[Math.floor(random.uniform() * buses.length)],
              this.loadKw,
            );
      disturbances.push(...drawn);
      slot += drawn.some((each) => 'seconds' in each && each.seconds === SPACING_SECONDS) ? 2 : 1;
    }
    const seconds = SPACING_SECONDS * (count + 2);
    return { seconds, seed, framesPerSecond, sky: SKIES[seed % SKIES.length], disturbances };
  }

  /** The two PMUs' signals, named as in the twin's recordings, and what happened. */
  play(scenario: TwinScenarioInput): Played {
    const { pmus, truth, framesPerSecond } = playScenario(this.site, scenario, {
      pmus: [this.upper, this.lower],
    });
    const signals = pmus.flatMap((pmu) => signalsOf(pmu, framesPerSecond));
    const truthEvents = truth
      .flatMap((each) => {
        const switchedOff = each.kind !== 'sag' && each.kind !== 'ringdown' && each.endSeconds;
        const label = this.classAt('bus' in each ? each.bus : undefined);
        const times = switchedOff ? [each.startSeconds, switchedOff] : [each.startSeconds];
        return times.map((seconds) => ({ seconds, label, truth: each }));
      })
      .sort((a, b) => a.seconds - b.seconds)
      .filter(({ seconds }, n, all) => n === 0 || seconds > all[n - 1].seconds);
    return { signals, truthEvents, happenings: truthEvents };
  }
}

/** @deprecated Use `PmuPair`. */
export class Stage extends PmuPair {}

export interface SimulationRun {
  seed: number;
  /** About how many events. */
  count: number;
  /** Which half of the buses: 0 or 1. */
  half: number;
  framesPerSecond: number;
  classes?: EventClass[];
}

interface Played {
  signals: Signal[];
  truthEvents: TruthEvent[];
  /** @deprecated Use `truthEvents`. */
  happenings: TruthEvent[];
}

/** A disturbance's start, its end if that is a switching too, or a regulator's step. */
export interface TruthEvent {
  seconds: number;
  label: EventClass;
  truth: Truth;
}

function within(random: Random, least: number, most: number): number {
  return least * (most / least) ** random.uniform();
}

function ringing(random: Random): { frequencyHz: number; dampingRatio: number } {
  return { frequencyHz: within(random, 3, 9), dampingRatio: within(random, 0.025, 0.1) };
}

function atSource(random: Random, atSeconds: number): DisturbanceInput[] {
  const kind = random.uniform();
  if (kind < 0.4) {
    const percent = (random.uniform() < 0.5 ? -1 : 1) * within(random, 0.2, 2.5);
    return [{ kind: 'voltage-step', atSeconds, seconds: SPACING_SECONDS, percent }];
  }
  if (kind < 0.6) {
    return [{ kind: 'ringdown', atSeconds, percent: within(random, 0.3, 2), ...ringing(random) }];
  }
  const phases =
    random.uniform() < 0.5
      ? undefined
      : [(['a', 'b', 'c'] as const)[Math.floor(3 * random.uniform())]];
  const [seconds, percent] = [within(random, 0.05, 0.8), within(random, 1, 30)];
  return [{ kind: 'sag', atSeconds, seconds, percent, phases }];
}

function atBus(random: Random, atSeconds: number, bus: string, loadKw: number): DisturbanceInput[] {
  const kw = loadKw * within(random, ...SHARES);
  const switched = { atSeconds, seconds: SPACING_SECONDS, bus };
  const ring = { kind: 'ringdown', atSeconds, bus, kw, ...ringing(random) } as const;
  const capacitor = { kind: 'capacitor', ...switched, kvar: kw } as const;
  const kind = random.uniform();
  if (kind < 0.4) return [{ kind: 'load', ...switched, kw, kvar: 0.7 * kw * random.uniform() }];
  if (kind < 0.6) {
    return [{ kind: 'motor', ...switched, kw: kw / 2, startSeconds: within(random, 0.2, 0.9) }];
  }
  return kind < 0.75 ? [capacitor] : kind < 0.85 ? [capacitor, ring] : [ring];
}

function signalsOf({ id, phases, voltages, currents }: PmuSeries, rateHz: number): Signal[] {
  const kinds = [
    { letter: 'V', unit: 'V', quantity: 'voltage', series: voltages },
    { letter: 'I', unit: 'A', quantity: 'current', series: currents },
  ];
  return kinds.flatMap(({ letter, unit, quantity, series }) =>
    series.flatMap(({ magnitude, angleRad }, k) => {
      const name = `${id} ${letter}${phases[k].toUpperCase()}`;
      const degrees = angleRad.map((rad) => (180 * rad) / Math.PI);
      const timing = { rateHz, startSeconds: 0 };
      return [
        { name: `${name} magnitude`, unit, quantity, values: magnitude, ...timing },
        { name: `${name} angle`, unit: 'deg', quantity: 'angle', values: degrees, ...timing },
      ];
    }),
  );
}

/** Steps through signals that start at 0, as the service would. */
export function eventsIn(signals: readonly Signal[], settings: EventSettings): Finding<'events'>[] {
  const endSeconds = signals[0].values.length / signals[0].rateHz;
  const signalsIn = (from: number, to: number): Signal[] =>
    signals.map((signal) => between(signal, from, to));
  const run = { method: events, settings, signalsIn };
  const most = advance(run, { throughSeconds: 0, idle: true, state: null }, endSeconds);
  return [...most.told, ...finish(run, most.cursor, endSeconds).told]
    .map(({ finding }) => finding)
    .filter((finding) => finding.method === 'events');
}

export function findingOf<Found extends Pick<Finding, 'startSeconds'>>(
  { seconds }: TruthEvent,
  findings: readonly Found[],
): Found | undefined {
  return findings.find(
    ({ startSeconds }) => Math.abs(startSeconds - seconds) <= SAME_EVENT_SECONDS,
  );
}
