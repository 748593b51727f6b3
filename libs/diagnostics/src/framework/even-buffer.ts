import type { ChannelInfo, Signal } from './method.js';
import { between, indexAt } from './signals.js';

/** A row this near to where the next is due, in samples, is the next, whatever its stamp says. */
const JITTER = 0.75;

/**
 * Puts one channel's rows at evenly spaced times, and keeps the recent ones. Rows that are evenly
 * spaced keep their values: interpolating on stamps rounded to a millisecond would add a tone of
 * its own.
 */
export class EvenBuffer {
  private values = new Float64Array(1024).fill(NaN);
  /** The slot of `values[0]`. */
  private offset = 0;
  private lastSlot = -Infinity;
  private lastSeconds = -Infinity;
  private lastValue = NaN;

  /** `holdSeconds` is 0 for even rows; for uneven ones, the longest step that is no gap. */
  constructor(
    private readonly channel: ChannelInfo,
    private readonly rateHz: number,
    private readonly originSeconds: number,
    private readonly holdSeconds: number,
  ) {}

  add(seconds: number, value: number): void {
    if (Number.isNaN(value)) return;
    const exact = (seconds - this.originSeconds) * this.rateHz;
    const next = this.lastSlot + 1;
    const slot =
      this.holdSeconds === 0 && Math.abs(exact - next) < JITTER ? next : Math.round(exact);
    if (slot < this.offset) return;
    this.reserve(slot - this.offset + 1);
    if (seconds - this.lastSeconds <= this.holdSeconds) {
      this.values.fill(this.lastValue, Math.max(0, next - this.offset), slot - this.offset);
    }
    this.values[slot - this.offset] = value;
    this.lastSlot = slot;
    this.lastSeconds = seconds;
    this.lastValue = value;
  }

  between(fromSeconds: number, toSeconds: number): Signal {
    return between(this.whole(), fromSeconds, toSeconds);
  }

  dropBefore(seconds: number): void {
    const slot = Math.floor((seconds - this.originSeconds) * this.rateHz);
    if (slot <= this.offset) return;
    const whole = this.whole();
    const dropped = Math.min(slot - this.offset, indexAt(whole, Infinity));
    const { length } = whole.values;
    this.values.copyWithin(0, dropped, length).fill(NaN, length - dropped, length);
    this.offset = slot;
  }

  private whole(): Signal {
    const { channel, rateHz, offset } = this;
    const values = this.values.subarray(0, Math.max(0, this.lastSlot + 1 - offset));
    return { ...channel, rateHz, startSeconds: this.originSeconds + offset / rateHz, values };
  }

  private reserve(length: number): void {
    if (length <= this.values.length) return;
    const larger = new Float64Array(2 * length).fill(NaN);
    larger.set(this.values);
    this.values = larger;
  }
}
