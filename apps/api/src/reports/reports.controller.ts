import { Controller, Get, NotFoundException, Param, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import {
  type ComplianceView,
  complianceViewSchema,
  type Page,
  pageSchema,
  type PeriodQuery,
  periodQuerySchema,
  type ReportQuery,
  reportQuerySchema,
  type ReportView,
  reportViewSchema,
  type ViolationQuery,
  violationQuerySchema,
  type ViolationView,
  violationViewSchema,
} from '@sunkeel/contracts';
import { ViolationRepository } from '@sunkeel/record';
import { Needs } from '../access/role.guard.js';
import { csvHeaders } from '../exports/columns.js';
import { LongReadsService } from '../http/long-reads.service.js';
import { API_ROOT, Describe, DescribeText } from '../http/openapi.js';
import { SiteService } from '../site/site.service.js';
import { reportCsv, rulesCsv } from './report-csv.js';
import { ReportService } from './report.service.js';

@ApiTags('Compliance')
@Needs('viewer')
@Controller(API_ROOT)
export class ReportsController {
  constructor(
    private readonly reports: ReportService,
    private readonly storedViolations: ViolationRepository,
    private readonly site: SiteService,
    private readonly longReads: LongReadsService,
  ) {}

  @Get('violations')
  @Describe('Each time that a rule was broken', pageSchema(violationViewSchema))
  violations(
    @Query({ schema: violationQuerySchema }) query: ViolationQuery,
  ): Promise<Page<ViolationView>> {
    return this.storedViolations.page(query);
  }

  @Get('feeders/:feeder/report')
  @Describe('Whether the rules were kept, and what that cost, by zone and day', reportViewSchema)
  report(
    @Param('feeder') id: string,
    @Query({ schema: reportQuerySchema }) query: ReportQuery,
  ): Promise<ReportView> {
    const feeder = this.site.feeder(id);
    return this.longReads.run(() => this.reports.report(feeder, query));
  }

  @Get('feeders/:feeder/report.csv')
  @DescribeText('The report, with a row for each day and zone', 'text/csv')
  async reportCsv(
    @Param('feeder') id: string,
    @Query({ schema: reportQuerySchema }) query: ReportQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    const text = reportCsv(await this.report(id, query));
    reply.headers(csvHeaders('report'));
    return text;
  }

  @Get('feeders/:feeder/report-rules.csv')
  @DescribeText('The report, with a row for each day, zone and rule', 'text/csv')
  async rulesCsv(
    @Param('feeder') id: string,
    @Query({ schema: reportQuerySchema }) query: ReportQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    const text = rulesCsv(await this.report(id, query));
    reply.headers(csvHeaders('report-rules'));
    return text;
  }

  @Get('feeders/:feeder/zones/:zone/compliance')
  @Describe("How well a zone's DER kept its rules", complianceViewSchema)
  zoneCompliance(
    @Param('feeder') feederId: string,
    @Param('zone') id: string,
    @Query({ schema: periodQuerySchema }) period: PeriodQuery,
  ): Promise<ComplianceView> {
    const { feeder, zone } = this.site.zone(feederId, id);
    return this.longReads.run(() => this.reports.compliance(feeder, zone, period));
  }

  @Get('feeders/:feeder/compliance')
  @Describe("How well the sum of a feeder's zones kept its rules", complianceViewSchema)
  feederCompliance(
    @Param('feeder') id: string,
    @Query({ schema: periodQuerySchema }) period: PeriodQuery,
  ): Promise<ComplianceView> {
    const feeder = this.site.feeder(id);
    if (feeder.limitAt !== 'feeder') {
      throw new NotFoundException(
        `The feeder "${id}" has no limit on its sum. Ask for its report, or for a zone's compliance.`,
      );
    }
    return this.longReads.run(() => this.reports.compliance(feeder, null, period));
  }
}
