import { Controller, Get, Res } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import {
  type FeederView,
  feederViewSchema,
  type HealthView,
  healthViewSchema,
  type Page,
  pageSchema,
  type PmuHealth,
  pmuHealthSchema,
  type ServiceHealth,
  serviceHealthSchema,
} from '@sunkeel/contracts';
import { ServiceContext } from '@sunkeel/platform';
import { Needs, NeedsNoToken } from '../access/role.guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';
import { asyncApiDocument } from './asyncapi.js';
import { FeederProgressService } from './feeder-progress.service.js';
import { HeartbeatsService } from './heartbeats.service.js';

@ApiTags('Status')
@NeedsNoToken()
@Controller()
export class PublicController {
  constructor(
    private readonly heartbeats: HeartbeatsService,
    private readonly context: ServiceContext,
  ) {}

  @Get(`${API_ROOT}/asyncapi.json`)
  @Describe('The MQTT interface, as an AsyncAPI document', z.looseObject({}))
  asyncApi(): object {
    return asyncApiDocument(this.context.site.topicPrefix);
  }

  @Get([`${API_ROOT}/health`, 'health'])
  @Describe('Whether every service is making progress', healthViewSchema)
  @ApiResponse({ status: 503, description: 'Degraded', standardSchema: healthViewSchema })
  async health(@Res({ passthrough: true }) reply: FastifyReply): Promise<HealthView> {
    const summary = await this.heartbeats.summary();
    reply.status(summary.status === 'ok' ? 200 : 503);
    return summary;
  }
}

@ApiTags('Status')
@Needs('viewer')
@Controller(API_ROOT)
export class StatusController {
  constructor(
    private readonly heartbeats: HeartbeatsService,
    private readonly progress: FeederProgressService,
  ) {}

  @Get('feeders')
  @Describe('The feeders and zones, and how far the loop has come', pageSchema(feederViewSchema))
  async feeders(): Promise<Page<FeederView>> {
    return { items: await this.progress.all(), next: null };
  }

  @Get('services')
  @Describe("Each running service's checks and counters", pageSchema(serviceHealthSchema))
  async services(): Promise<Page<ServiceHealth>> {
    return { items: await this.heartbeats.services(), next: null };
  }

  @Get('pmus')
  @Describe("Each PMU's connection and data quality", pageSchema(pmuHealthSchema))
  pmus(): Page<PmuHealth> {
    return { items: this.heartbeats.pmus(), next: null };
  }
}
