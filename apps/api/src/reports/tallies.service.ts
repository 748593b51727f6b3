import { Injectable } from '@nestjs/common';
import { FeederJudge, QUARTER_HOUR_MS, warmUpMsOf, type ZoneTally } from '@sunkeel/compliance';
import { ceilTo, type FeederConfig, floorTo, type ZoneConfig } from '@sunkeel/contracts';
import { QuarterHourRepository, StretchRepository } from '@sunkeel/record';

/** A feeder's figures over any time: from stored quarter hours where they fit, else from samples. */
@Injectable()
export class TalliesService {
  constructor(
    private readonly quarterHours: QuarterHourRepository,
    private readonly stretches: StretchRepository,
  ) {}

  /**
   * A list for each period from one edge to the next. The inner edges lie on quarter hours.
   * With `zone`, only its own figures are complete.
   */
  async byPeriod(
    whole: FeederConfig,
    edgesMs: readonly number[],
    zone?: ZoneConfig,
  ): Promise<ZoneTally[][]> {
    const periods = edgesMs.slice(1).map((): ZoneTally[] => []);
    const toMs = edgesMs.at(-1)!;
    const feeder = zone ? { ...whole, zones: [zone] } : whole;
    const place = { feeder: feeder.id, zone: zone?.id };
    let doneMs = edgesMs[0];
    for (const { startAt, throughAt } of await this.quarterHours.spans(feeder.id)) {
      const firstMs = Math.max(startAt.getTime(), ceilTo(doneMs, QUARTER_HOUR_MS));
      const endMs = Math.min(throughAt.getTime(), floorTo(toMs, QUARTER_HOUR_MS));
      if (firstMs >= endMs) continue;
      await this.judge(feeder, [doneMs, firstMs], edgesMs, periods);
      for (const row of await this.quarterHours.byPeriod(place, [firstMs, endMs], edgesMs)) {
        periods[row.period].push(row);
      }
      doneMs = endMs;
    }
    await this.judge(feeder, [doneMs, toMs], edgesMs, periods);
    return periods;
  }

  /** Adds what the samples of that time give to the periods. */
  private async judge(
    feeder: FeederConfig,
    [fromMs, toMs]: [number, number],
    edgesMs: readonly number[],
    periods: ZoneTally[][],
  ): Promise<void> {
    if (fromMs >= toMs) return;
    const judge = new FeederJudge(feeder, fromMs);
    let nextMs = fromMs - warmUpMsOf(feeder);
    for (const [n, tallies] of periods.entries()) {
      const endMs = Math.min(edgesMs[n + 1], toMs);
      if (endMs <= Math.max(fromMs, nextMs)) continue;
      for await (const stretch of this.stretches.scan(feeder, nextMs, endMs)) judge.take(stretch);
      tallies.push(...judge.takeTallies());
      nextMs = endMs;
    }
  }
}
