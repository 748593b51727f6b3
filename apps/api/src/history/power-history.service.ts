import { Injectable } from '@nestjs/common';
import {
  isoTime,
  type Page,
  type PageQuery,
  type ZonePlace,
  type ZoneSampleMessage,
} from '@sunkeel/contracts';
import { cursorAt, positionOf, SampleRepository } from '@sunkeel/record';

@Injectable()
export class PowerHistoryService {
  constructor(private readonly samples: SampleRepository) {}

  async page(
    { feeder, zone }: ZonePlace,
    { from, to, order, limit, cursor }: PageQuery,
  ): Promise<Page<ZoneSampleMessage>> {
    const newestFirst = order === 'desc';
    let [fromMs, toMs] = [from, to].map((time) =>
      time === undefined ? undefined : Date.parse(time),
    );
    if (cursor !== undefined) {
      const lastMs = positionOf(cursor).time.getTime();
      if (newestFirst) toMs = Math.min(toMs ?? Infinity, lastMs);
      else fromMs = Math.max(fromMs ?? -Infinity, lastMs + 1);
    }
    const samples = await this.samples.read({
      feeder: feeder.id,
      zone: zone.id,
      fromMs,
      toMs,
      newestFirst,
      limit: limit + 1,
    });
    return {
      items: samples
        .slice(0, limit)
        .map(({ timeMs, ...sample }) => ({ time: isoTime(timeMs), ...sample })),
      next:
        samples.length > limit
          ? cursorAt({ time: new Date(samples[limit - 1].timeMs), tie: '' })
          : null,
    };
  }
}
