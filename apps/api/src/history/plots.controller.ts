import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type MatrixQuery,
  matrixQuerySchema,
  type MatrixView,
  matrixViewSchema,
  MAX_MATRIX_ZONES,
  type TraceQuery,
  traceQuerySchema,
  type TraceView,
  traceViewSchema,
} from '@sunkeel/contracts';
import { IntervalRepository } from '@sunkeel/record';
import { Needs } from '../access/role.guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';
import { LongReadsService } from '../http/long-reads.service.js';
import { SiteService } from '../site/site.service.js';
import { TracesService } from './traces.service.js';

@ApiTags('History')
@Needs('viewer')
@Controller(`${API_ROOT}/feeders/:feeder`)
export class PlotsController {
  constructor(
    private readonly traces: TracesService,
    private readonly intervals: IntervalRepository,
    private readonly site: SiteService,
    private readonly longReads: LongReadsService,
  ) {}

  @Get('zones/:zone/trace')
  @Describe("A zone's samples, reduced for a plot with their peaks kept", traceViewSchema)
  trace(
    @Param('feeder') feeder: string,
    @Param('zone') zone: string,
    @Query({ schema: traceQuerySchema }) query: TraceQuery,
  ): Promise<TraceView> {
    const place = this.site.zone(feeder, zone);
    return this.longReads.run(() => this.traces.trace(place.feeder, place.zone, query));
  }

  @Get('trace')
  @Describe(
    "The same for the sum of a feeder's zones; one without telemetry counts as minus its power",
    traceViewSchema,
  )
  sumTrace(
    @Param('feeder') id: string,
    @Query({ schema: traceQuerySchema }) query: TraceQuery,
  ): Promise<TraceView> {
    const feeder = this.site.feeder(id);
    return this.longReads.run(() => this.traces.trace(feeder, null, query));
  }

  @Get('similarity')
  @Describe('The mean similarity of each pair of zones over a period', matrixViewSchema)
  async similarity(
    @Param('feeder') feeder: string,
    @Query({ schema: matrixQuerySchema }) query: MatrixQuery,
  ): Promise<MatrixView> {
    const zones =
      query.zones?.map((zone) => this.site.zone(feeder, zone).zone) ??
      this.site.feeder(feeder).zones.slice(0, MAX_MATRIX_ZONES);
    const ids = [...new Set(zones.map(({ id }) => id))];
    const pairs = await this.longReads.run(() => this.intervals.meanSimilarity(feeder, ids, query));
    return { zones: ids, pairs };
  }
}
