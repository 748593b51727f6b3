import { messageOf } from '@sunkeel/contracts';

/** Undoes what was started, last first. */
export class Teardown {
  private readonly steps: (() => unknown)[] = [];

  add(step: () => unknown): void {
    this.steps.push(step);
  }

  /** A step that fails does not keep the others from their turn. */
  async run(): Promise<void> {
    for (let step = this.steps.pop(); step; step = this.steps.pop()) {
      try {
        await step();
      } catch (error) {
        console.error(`sunkeel: while stopping: ${messageOf(error)}`);
        process.exitCode = 1;
      }
    }
  }
}
