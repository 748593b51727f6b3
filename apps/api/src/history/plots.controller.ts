import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type ComplianceView,
  complianceViewSchema,
  type MatrixQuery,
  matrixQuerySchema,
  type MatrixView,
  matrixViewSchema,
  MAX_MATRIX_ZONES,
  type PeriodQuery,
  periodQuerySchema,
  type TraceQuery,
  traceQuerySchema,
  type TraceView,
  traceViewSchema,
} from '@sunkeel/contracts';
import { Needs } from '../access/role-guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';
import { SlowLane } from '../http/slow-lane.js';
import { Places } from '../places.js';
import { SimilarityMatrix } from './similarity-matrix.js';
import { SampleSummaries } from './sample-summaries.js';

@ApiTags('History')
@Needs('viewer')
@Controller(`${API_ROOT}/feeders/:feeder`)
export class PlotsController {
  constructor(
    private readonly summaries: SampleSummaries,
    private readonly matrix: SimilarityMatrix,
    private readonly places: Places,
    private readonly lane: SlowLane,
  ) {}

  @Get('zones/:zone/trace')
  @Describe("A zone's samples, reduced for a plot with their peaks kept", traceViewSchema)
  trace(
    @Param('feeder') feeder: string,
    @Param('zone') zone: string,
    @Query({ schema: traceQuerySchema }) query: TraceQuery,
  ): Promise<TraceView> {
    const place = this.places.zone(feeder, zone);
    return this.lane.run(() => this.summaries.trace(place, query));
  }

  @Get('zones/:zone/compliance')
  @Describe("How well a zone's DER kept its ramp limit", complianceViewSchema)
  compliance(
    @Param('feeder') feeder: string,
    @Param('zone') zone: string,
    @Query({ schema: periodQuerySchema }) period: PeriodQuery,
  ): Promise<ComplianceView> {
    const place = this.places.zone(feeder, zone);
    return this.lane.run(() => this.summaries.compliance(place, period));
  }

  @Get('similarity')
  @Describe('The mean similarity of each pair of zones over a period', matrixViewSchema)
  similarity(
    @Param('feeder') feeder: string,
    @Query({ schema: matrixQuerySchema }) query: MatrixQuery,
  ): Promise<MatrixView> {
    const zones =
      query.zones?.map((zone) => this.places.zone(feeder, zone).zone) ??
      this.places.feeder(feeder).zones.slice(0, MAX_MATRIX_ZONES);
    const ids = [...new Set(zones.map(({ id }) => id))];
    return this.lane.run(() => this.matrix.of(feeder, ids, query));
  }
}
