import type { SingleBar } from 'cli-progress';
import { startBar } from '../recordings/terminal-reporter.js';

const LINES = 10;

/** Shows how many days of a study are done: as a bar on a terminal, and else as up to ten lines. */
export class DayProgress {
  private bar: SingleBar | undefined;
  private shown = 0;

  constructor(private readonly days: number) {}

  update(done: number): void {
    if (this.days === 1) return;
    if (process.stderr.isTTY) {
      this.bar ??= startBar('Day {value} of {total}', this.days, done);
      this.bar.update(done);
      // The bar redraws on a timer, which cannot fire while a day is being run.
      this.bar.render();
    } else if (Math.floor((LINES * done) / this.days) > this.shown) {
      this.shown = Math.floor((LINES * done) / this.days);
      process.stderr.write(`Day ${done} of ${this.days}\n`);
    }
  }

  /** Takes the bar away. The next update brings it back. */
  clear(): void {
    this.bar?.stop();
    this.bar = undefined;
  }
}
