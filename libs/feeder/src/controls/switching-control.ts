/** A control that acts in steps, after a delay: a regulator's or a capacitor's. */
export interface SwitchingControl {
  /** For messages, as in `regcontrol.r1`. */
  readonly name: string;
  locked: boolean;
  /** How long it would wait before acting on the present solution. Infinity if it is at rest. */
  delaySeconds(): number;
  /** Decides its action in a snapshot from the present solution, and returns that action. */
  prepare(): () => void;
  /** Lets time pass, and says whether it switched. */
  advance(seconds: number): boolean;
}

/** Counts down while an action is wanted, and resets as soon as it is not. */
export class Timer {
  private leftSeconds: number | null = null;

  start(seconds: number): void {
    this.leftSeconds = seconds;
  }

  /** Lets time pass. `delaySeconds` starts a timer that is not running, and Infinity resets it. */
  expires(seconds: number, delaySeconds: number): boolean {
    const left = (this.leftSeconds ?? delaySeconds) - seconds;
    const wanted = delaySeconds < Infinity;
    this.leftSeconds = wanted && left > 0 ? left : null;
    return wanted && left <= 0;
  }
}
