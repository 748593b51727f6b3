import type { Shunt } from '../flow/circuit.js';
import { type FeederModel, PHASES } from '../flow/feeder-model.js';
import { CONSTANT_IMPEDANCE, constantPower } from '../flow/voltage-law.js';
import { shuntAt } from '../twin/site.js';
import type { Twin } from '../twin/twin.js';
import { decayOf, type Disturbance, endOf } from './schema.js';

const TURN = 2 * Math.PI;
/** Constant power, down to a voltage at which a drive would trip. */
const SWITCHED_LOAD = constantPower(0.8, 1.2);
const MOTOR = { runningPf: 0.85, lockedPf: 0.3, runUpSteepness: 8 };
/** A ring-down is played on past its stated end, so that cutting it off leaves no step. */
const RING_TAIL = 3;

type Wave = Extract<Disturbance, { kind: 'ringdown' | 'oscillation' }>;

function waveAt(wave: Wave, seconds: number): number {
  const angle = TURN * wave.frequencyHz * seconds;
  if (wave.kind === 'ringdown') return Math.exp(-decayOf(wave) * seconds) * Math.sin(angle);
  let sum = Math.sin(angle);
  for (const { order, share } of wave.harmonics) sum += share * Math.sin(order * angle);
  return sum;
}

interface Scheduled {
  disturbance: Disturbance;
  untilSeconds: number;
  shunt: Shunt | null;
}

/** Applies the disturbances at buses and at the source. Disturbances at one place share a shunt and add up. */
export class NetworkDisturbances {
  /** Of the source's voltage on each phase, in per unit. */
  readonly levels = [0, 0, 0];
  /** Added to all three levels in per unit, and to their angles in radians. */
  swing = 0;
  private readonly byPlace = new Map<string, Shunt>();
  /** Not yet started. The next to start is the last. */
  private readonly waiting: Scheduled[];
  private active: Scheduled[] = [];

  constructor(model: FeederModel, disturbances: readonly Disturbance[]) {
    this.waiting = disturbances
      .map((disturbance) => {
        const { kind, atSeconds } = disturbance;
        const end = endOf(disturbance);
        const untilSeconds = kind === 'ringdown' ? atSeconds + RING_TAIL * (end - atSeconds) : end;
        return { disturbance, untilSeconds, shunt: this.shuntFor(model, disturbance) };
      })
      .sort((a, b) => b.disturbance.atSeconds - a.disturbance.atSeconds);
  }

  get shunts(): Shunt[] {
    return [...this.byPlace.values()];
  }

  step(twin: Twin, seconds: number): void {
    const { waiting, levels } = this;
    while (waiting.length > 0 && waiting.at(-1)!.disturbance.atSeconds <= seconds) {
      this.active.push(waiting.pop()!);
    }
    levels.fill(0);
    this.swing = 0;
    let ended = false;
    for (const { shunt, untilSeconds } of this.active) {
      if (shunt) twin.drawOf(shunt).kw = twin.drawOf(shunt).kvar = 0;
      ended ||= seconds >= untilSeconds;
    }
    if (ended) this.active = this.active.filter(({ untilSeconds }) => seconds < untilSeconds);
    for (const { disturbance, shunt } of this.active) {
      const since = seconds - disturbance.atSeconds;
      if (shunt) addPower(twin.drawOf(shunt), disturbance, since);
      else this.addUpstream(disturbance, since);
    }
  }

  private addUpstream(each: Disturbance, since: number): void {
    if (each.kind === 'ringdown' || each.kind === 'oscillation') {
      this.swing += (each.percent! / 100) * waveAt(each, since);
    } else if (each.kind === 'voltage-step' || each.kind === 'sag') {
      const pu = (each.kind === 'sag' ? -each.percent : each.percent) / 100;
      for (let n = 0; n < 3; n++)
        if (each.phases?.includes(PHASES[n]) ?? true) this.levels[n] += pu;
    }
  }

  private shuntFor(model: FeederModel, each: Disturbance): Shunt | null {
    if (!('bus' in each) || each.bus === undefined) return null;
    const named = 'phases' in each ? each.phases : undefined;
    const phases = named && [1, 2, 3].filter((node) => named.includes(PHASES[node - 1]));
    const passive = each.kind === 'capacitor' || each.kind === 'motor';
    const key = `${each.bus} ${phases?.join('')} ${passive}`;
    if (!this.byPlace.has(key)) {
      const law = passive ? CONSTANT_IMPEDANCE : SWITCHED_LOAD;
      this.byPlace.set(key, shuntAt(model, model.buses.get(each.bus)!, law, phases));
    }
    return this.byPlace.get(key)!;
  }
}

function addPower(draw: { kw: number; kvar: number }, each: Disturbance, since: number): void {
  if (each.kind === 'load') {
    draw.kw += each.kw;
    draw.kvar += each.kvar;
  } else if (each.kind === 'capacitor') {
    draw.kvar -= each.kvar;
  } else if (each.kind === 'motor') {
    // The locked-rotor current holds until the motor nears its speed, and then falls quickly.
    const locked = Math.exp(-Math.LN2 * (since / each.startSeconds) ** MOTOR.runUpSteepness);
    const kva = (each.kw / MOTOR.runningPf) * (1 + (each.inrush - 1) * locked);
    const pf = MOTOR.runningPf + (MOTOR.lockedPf - MOTOR.runningPf) * locked;
    draw.kw += kva * pf;
    draw.kvar += kva * Math.sqrt(1 - pf * pf);
  } else if (each.kind === 'ringdown' || each.kind === 'oscillation') {
    draw.kw += each.kw! * waveAt(each, since);
  }
}
