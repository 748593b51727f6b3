/** The largest of the last few values, at a cost that does not grow with their number. */
export class SlidingMaximum {
  /** A ring of the values that no later one has reached, from the oldest and largest. */
  private readonly values: Float64Array;
  /** How many values had been added before each of those. */
  private readonly positions: Float64Array;
  private readonly mask: number;
  private first = 0;
  private size = 0;
  private count = 0;

  constructor(private readonly length: number) {
    const capacity = 2 ** Math.ceil(Math.log2(length + 1));
    this.values = new Float64Array(capacity);
    this.positions = new Float64Array(capacity);
    this.mask = capacity - 1;
  }

  /** NaN takes a place, and is never the largest. */
  add(value: number): void {
    const { values, positions, mask } = this;
    if (this.size > 0 && positions[this.first] <= this.count - this.length) {
      this.first = (this.first + 1) & mask;
      this.size--;
    }
    if (!Number.isNaN(value)) {
      while (this.size > 0 && values[(this.first + this.size - 1) & mask] <= value) this.size--;
      const slot = (this.first + this.size++) & mask;
      values[slot] = value;
      positions[slot] = this.count;
    }
    this.count++;
  }

  /** Leaves out the oldest `expired` values. NaN when none is known. */
  largest(expired = 0): number {
    const { positions, mask } = this;
    const oldest = this.count - this.length + expired;
    for (let n = 0; n < this.size; n++) {
      const slot = (this.first + n) & mask;
      if (positions[slot] >= oldest) return this.values[slot];
    }
    return NaN;
  }

  /** How many steps before the next value the largest was added. */
  get stepsBack(): number {
    return this.count - this.positions[this.first];
  }
}
