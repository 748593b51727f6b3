import { clamp } from '@sunkeel/contracts';

/** The share of PV's slope that is left a second later, until the plant has shown its own. */
const USUAL_DAMPING = 0.85;
const HIGHEST_DAMPING = 0.95;
/** The same for the share of the slope's last change that goes on. */
const USUAL_BEND = 0.3;
const HIGHEST_BEND = 0.6;
const LEARNING_SECONDS = 600;
/** Of the rating, a second: gentler slopes say little about either share. */
const TELLING_SLOPE = 0.002;

/** Learns how a slope goes on, by least squares with a fading memory. */
export class SlopeFit {
  /** The next slope is `damping` times the last, plus `bend` times the last one's change. */
  damping: number;
  bend: number;
  private readonly usualDamping: number;
  private readonly highestDamping: number;
  private readonly tellingKw: number;
  private readonly fading: number;
  /** The fading means of the products of a slope, its last change, and the slope that followed. */
  private slopeSlope = 0;
  private slopeChange = 0;
  private changeChange = 0;
  private slopeNext = 0;
  private changeNext = 0;

  constructor(ratingKw: number, cycleSeconds: number) {
    this.damping = this.usualDamping = USUAL_DAMPING ** cycleSeconds;
    this.highestDamping = HIGHEST_DAMPING ** cycleSeconds;
    this.bend = USUAL_BEND;
    this.tellingKw = TELLING_SLOPE * ratingKw * cycleSeconds;
    this.fading = cycleSeconds / LEARNING_SECONDS;
  }

  add(slopeKw: number, changeKw: number, nextKw: number): void {
    const { fading } = this;
    this.slopeSlope += fading * (slopeKw * slopeKw - this.slopeSlope);
    this.slopeChange += fading * (slopeKw * changeKw - this.slopeChange);
    this.changeChange += fading * (changeKw * changeKw - this.changeChange);
    this.slopeNext += fading * (slopeKw * nextKw - this.slopeNext);
    this.changeNext += fading * (changeKw * nextKw - this.changeNext);

    // The usual values count as much as steady evidence of the telling size would.
    const weight = this.tellingKw * this.tellingKw;
    const a = this.slopeSlope + weight;
    const b = this.slopeChange;
    const c = this.changeChange + weight;
    const p = this.slopeNext + weight * this.usualDamping;
    const q = this.changeNext + weight * USUAL_BEND;
    this.bend = clamp((a * q - b * p) / (a * c - b * b), 0, HIGHEST_BEND);
    this.damping = clamp((p - b * this.bend) / a, 0, this.highestDamping);
  }
}
