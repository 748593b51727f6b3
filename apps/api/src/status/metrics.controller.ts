import { Controller, Get, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { alarmKindSchema } from '@sunkeel/contracts';
import { Clock, Metrics, METRICS_CONTENT_TYPE, scrape } from '@sunkeel/platform';
import { AlarmRepository } from '@sunkeel/record';
import { Needs } from '../access/role.guard.js';
import { DescribeText } from '../http/openapi.js';
import { FeederProgressService } from './feeder-progress.service.js';
import { HeartbeatsService } from './heartbeats.service.js';

/** Serves the process's metrics, and adds those of the site as a whole. */
@ApiTags('Status')
@Needs('viewer')
@Controller()
export class MetricsController {
  constructor(
    private readonly metrics: Metrics,
    private readonly alarms: AlarmRepository,
    private readonly progress: FeederProgressService,
    private readonly heartbeats: HeartbeatsService,
    private readonly clock: Clock,
  ) {
    metrics.beforeScrape(() => this.measureServices());
    metrics.beforeScrape(() => this.measureFeeders());
    metrics.beforeScrape(() => this.countAlarms());
  }

  @Get('metrics')
  @DescribeText("Prometheus metrics of every service in the api's process", 'text/plain')
  async all(@Res({ passthrough: true }) reply: FastifyReply): Promise<string> {
    const text = await scrape();
    reply.type(METRICS_CONTENT_TYPE);
    return text;
  }

  private async measureServices(): Promise<void> {
    const { services } = await this.heartbeats.summary();
    const gauge = this.metrics.gauge('stage_ok', '1 while a service runs and is healthy', [
      'stage',
    ]);
    for (const { service, ok } of services) gauge.set({ stage: service }, Number(ok));
  }

  private async measureFeeders(): Promise<void> {
    const [sampleAge, decisionAge] = [
      ['sample_age_seconds', 'Event time since the latest sample'],
      ['decision_age_seconds', 'Event time since the samples that control has followed'],
    ].map(([name, help]) => this.metrics.gauge(name, help, ['feeder']));
    const age = (time: string | null): number =>
      time === null ? Infinity : (this.clock.now() - Date.parse(time)) / 1000;
    for (const { id, latestSampleAt, decidedThrough } of await this.progress.all()) {
      sampleAge.set({ feeder: id }, age(latestSampleAt));
      decisionAge.set({ feeder: id }, age(decidedThrough));
    }
  }

  private async countAlarms(): Promise<void> {
    const active = await this.alarms.active(alarmKindSchema.options);
    const gauge = this.metrics.gauge('alarms_active', 'Alarms that have not cleared', ['kind']);
    for (const kind of alarmKindSchema.options)
      gauge.set({ kind }, active.filter((alarm) => alarm.kind === kind).length);
  }
}
