import { dataFrameBytes, framesPerSecond } from '@sunkeel/c37118';
import type { PmuInput } from '@sunkeel/concentration';
import type { PmuLink } from '@sunkeel/pmu-links';

/** Far below the time after which a link counts as silent. */
const LONGEST_REST_MS = 250;
/** Far below a socket's buffer, so that the device is never held up. */
const MOST_UNREAD_BYTES = 16 * 1024;
/** Reading resumes this long before a sample's last frame is due, to clear the sockets' backlog. */
const LEAD_MS = 60;

/**
 * Leaves a PMU's frames in its socket while no sample waits for them. A read costs about the same for
 * one frame as for a dozen, so this saves most of the pdc's system calls.
 */
export class ReadPacer {
  private untilMs = Infinity;

  constructor(
    private readonly input: Pick<PmuInput, 'slackMs'>,
    private readonly link: Pick<PmuLink, 'config' | 'resume'>,
  ) {}

  /** Call it when the socket has been read empty. True means that `tick` will resume the link. */
  rests(wallMs: number): boolean {
    const { config } = this.link;
    const slackMs = this.input.slackMs - LEAD_MS;
    if (config === null || slackMs <= 0) return false;
    const fillsInMs = (1000 * MOST_UNREAD_BYTES) / dataFrameBytes(config) / framesPerSecond(config);
    this.untilMs = wallMs + Math.min(slackMs, fillsInMs, LONGEST_REST_MS);
    return true;
  }

  tick(wallMs: number): void {
    if (wallMs < this.untilMs) return;
    this.untilMs = Infinity;
    this.link.resume();
  }
}
