import { seedOf } from '@sunkeel/signal';

/** The base wanders between these shares of the peak, towards a new level in each spell. */
const BASE = { least: 0.2, most: 0.4, spellSeconds: 900 };
/** Each machine is on or off for a spell of about this length. With the base they make the peak. */
const MACHINES = [
  { share: 0.06, spellSeconds: 130 },
  { share: 0.1, spellSeconds: 170 },
  { share: 0.16, spellSeconds: 230 },
  { share: 0.28, spellSeconds: 310 },
];

/**
 * The load behind a DER's meter: a wandering base, and machines that switch every few minutes. It
 * depends only on the seed and the time, so a study and a live run of one day have the same load.
 */
export class BuildingLoad {
  /** Give each zone of a site the same seed and its own index. */
  constructor(
    private readonly peakKw: number,
    private readonly seed: number,
    private readonly zone: number,
  ) {}

  kwAt(unixSecond: number): number {
    let share = this.baseShare(unixSecond);
    for (const [n, machine] of MACHINES.entries()) {
      if (this.isOn(n, unixSecond / machine.spellSeconds)) share += machine.share;
    }
    return this.peakKw * share;
  }

  private baseShare(unixSecond: number): number {
    const spells = unixSecond / BASE.spellSeconds;
    const spell = Math.floor(spells);
    const [from, to] = [this.draw(0, spell), this.draw(0, spell + 1)];
    return BASE.least + (BASE.most - BASE.least) * (from + (spells - spell) * (to - from));
  }

  /** A machine takes each spell's state at a random moment in the first half of that spell. */
  private isOn(machine: number, spells: number): boolean {
    const spell = Math.floor(spells);
    const hasSwitched = spells - spell >= this.draw(2 * machine + 1, spell) / 2;
    return this.draw(2 * machine + 2, hasSwitched ? spell : spell - 1) < 0.5;
  }

  /** From 0 up to 1. */
  private draw(stream: number, spell: number): number {
    return (seedOf(this.seed, this.zone, stream, spell) >>> 0) / 2 ** 32;
  }
}
