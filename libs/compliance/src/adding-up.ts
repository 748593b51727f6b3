/** How a figure of two periods, or of two zones, becomes one. */
export type Joining = 'sum' | 'max' | 'min';

/** Each figure is null where nothing was known. */
export type Figures<Name extends string> = Record<Name, number | null>;

/** Makes and adds up one set of figures. */
export class Adding<Name extends string> {
  private readonly names: Name[];

  constructor(private readonly joinings: Record<Name, Joining>) {
    this.names = Object.keys(joinings) as Name[];
  }

  empty(): Figures<Name> {
    return Object.fromEntries(this.names.map((name) => [name, null])) as Figures<Name>;
  }

  add(figures: Figures<Name>, name: Name, value: number | null = null): void {
    const [before, joining] = [figures[name], this.joinings[name] as Joining];
    if (before === null || value === null) figures[name] = before ?? value;
    else figures[name] = joining === 'sum' ? before + value : Math[joining](before, value);
  }

  combined(parts: readonly Figures<Name>[]): Figures<Name> {
    const total = this.empty();
    for (const part of parts) for (const name of this.names) this.add(total, name, part[name]);
    return total;
  }
}

/** Powers to the watt, and energies to the watt-hour. */
export function rounded<Value extends number | null>(value: Value, digits = 3): Value {
  return (value && Number(value.toFixed(digits)) + 0) as Value;
}

/** The share of the judged time that was kept. It is rounded down, so only a perfect record gives 1. */
export function shareKept(judgedSeconds: number | null, overSeconds: number | null): number | null {
  if (!judgedSeconds) return null;
  return Math.floor(1e6 * (1 - (overSeconds ?? 0) / judgedSeconds) + 1e-6) / 1e6;
}
