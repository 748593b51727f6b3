import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { FeederJudge, QUARTER_HOUR_MS, warmUpMsOf } from '@sunkeel/compliance';
import { type FeederConfig, floorTo, toleranceScale, toMs } from '@sunkeel/contracts';
import { Routines, ServiceContext } from '@sunkeel/platform';
import {
  type JudgedSpanRow,
  QuarterHourRepository,
  SampleRepository,
  StretchRepository,
  ViolationRepository,
} from '@sunkeel/record';

const LOOK_MS = 4000;
const LEAST_LOOK_MS = 1000;
/** Between a feeder's quarter hours, so that reports for the controller never wait for long. */
const CATCHING_UP_PAUSE_MS = 10;
/** After a feeder that is up to date. A look takes six queries, so a large site gets fewer looks. */
const PAUSE_MS = 60;
const LONGEST_RUN_MS = 5000;

/** A judge's progress through one span of one feeder. It has had the samples before `nextMs`. */
interface Progress {
  span: JudgedSpanRow;
  judge: FeederJudge;
  nextMs: number;
}

/**
 * Follows the stored samples, and stores violations and the figures of each quarter hour. After a
 * restart or an error it starts again from the last quarter hour stored. Replicas store the same.
 */
@Injectable()
export class JudgingService implements OnApplicationBootstrap {
  /** How far each span of each feeder has been judged. Null once a feeder's past is finished. */
  private readonly progress = new Map<string, Progress | null>();

  constructor(
    private readonly context: ServiceContext,
    private readonly samples: SampleRepository,
    private readonly stretches: StretchRepository,
    private readonly quarterHours: QuarterHourRepository,
    private readonly violations: ViolationRepository,
    private readonly routines: Routines,
  ) {}

  onApplicationBootstrap(): void {
    const periodMs = Math.max(LOOK_MS / toleranceScale(this.context.clock), LEAST_LOOK_MS);
    for (const part of ['present', 'past'] as const) {
      const waiting: FeederConfig[] = [];
      const routine = this.routines.start('judging ramps', periodMs, async () => {
        if (waiting.length === 0) waiting.push(...this.context.site.feeders);
        if (await this.judgeSome(waiting, part)) routine.wake();
      });
    }
  }

  /** Takes feeders from the queue in turn, and puts back those that are behind. True if any is left. */
  private async judgeSome(waiting: FeederConfig[], part: JudgedSpanRow['part']): Promise<boolean> {
    const endMs = performance.now() + LONGEST_RUN_MS;
    for (let turns = waiting.length; turns > 0 && performance.now() < endMs; turns--) {
      const feeder = waiting.shift()!;
      const key = `${feeder.id} ${part}`;
      if (this.progress.get(key) === null) continue;
      try {
        const behind = await this.judgeNext(feeder, part, key);
        if (behind) waiting.push(feeder);
        await sleep(behind ? CATCHING_UP_PAUSE_MS : PAUSE_MS);
      } catch (error) {
        this.progress.delete(key);
        throw error;
      }
    }
    return waiting.length > 0;
  }

  /** Goes as far as the end of a quarter hour. True when it got there. */
  private async judgeNext(
    feeder: FeederConfig,
    part: JudgedSpanRow['part'],
    key: string,
  ): Promise<boolean> {
    const settledMs = await this.settledMs(feeder);
    if (settledMs === null) return false;
    const progress = this.progress.get(key) ?? (await this.resume(feeder, part, settledMs));
    const { span, judge } = progress;
    const startMs = span.throughAt.getTime();
    const untilMs = span.untilAt?.getTime() ?? settledMs;
    const finished = span.untilAt !== null && startMs >= untilMs;
    this.progress.set(key, finished ? null : progress);
    if (finished) return false;

    const endMs = Math.min(startMs + QUARTER_HOUR_MS, untilMs);
    for await (const stretch of this.stretches.scan(feeder, progress.nextMs, endMs)) {
      judge.take(stretch);
    }
    progress.nextMs = Math.max(progress.nextMs, endMs);
    const complete = endMs === startMs + QUARTER_HOUR_MS;
    if (complete) {
      // Quarter hours with no sample are passed over.
      const nextMs = Math.min((await this.samples.firstMs(feeder.id, endMs)) ?? endMs, untilMs);
      span.throughAt = new Date(Math.max(floorTo(nextMs, QUARTER_HOUR_MS), endMs));
      if (span.untilAt && span.throughAt >= span.untilAt) judge.violations.endAll();
    }
    judge.violations.advance(endMs);
    await this.violations.save(feeder.id, judge.violations.takeChanged());
    if (!complete) return false;
    span.openViolations = judge.violations.open;
    await this.quarterHours.add(span, startMs, judge.takeTallies());
    return true;
  }

  /** Every zone's samples before this time are stored, unless they are very late. */
  private async settledMs(feeder: FeederConfig): Promise<number | null> {
    const { site, clock } = this.context;
    const latestMs = await this.samples.latestKnownMs(feeder.id);
    const waitMs = toMs(site.concentration.waitSeconds + 1) * toleranceScale(clock);
    return latestMs === null ? null : Math.floor(Math.min(latestMs, clock.now()) - waitMs);
  }

  private async resume(
    feeder: FeederConfig,
    part: JudgedSpanRow['part'],
    settledMs: number,
  ): Promise<Progress> {
    const firstMs = (await this.samples.firstMs(feeder.id)) ?? settledMs;
    // A feeder with little past has no seam, at which a violation would be cut in two.
    const presentMs = Math.max(firstMs, settledMs - 4 * QUARTER_HOUR_MS);
    await this.quarterHours.begin(
      feeder.id,
      floorTo(firstMs, QUARTER_HOUR_MS),
      floorTo(presentMs, QUARTER_HOUR_MS),
    );
    const span = (await this.quarterHours.spans(feeder.id)).find((each) => each.part === part)!;
    const fromMs = span.throughAt.getTime();
    const judge = new FeederJudge(feeder, fromMs, span.openViolations);
    return { span, judge, nextMs: fromMs - warmUpMsOf(feeder) };
  }
}
