import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type AuditQuery,
  auditQuerySchema,
  type AuditView,
  auditViewSchema,
  type CommandQuery,
  commandQuerySchema,
  type CommandView,
  commandViewSchema,
  type Page,
  pageSchema,
  windowQuerySchema,
  type WindowView,
  windowViewSchema,
} from '@sunkeel/contracts';
import { AuditRepository, CommandRepository } from '@sunkeel/record';
import { Needs } from '../access/role.guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';
import { SiteService } from '../site/site.service.js';
import { WindowsService } from './windows.service.js';

@ApiTags('Control')
@Needs('viewer')
@Controller(API_ROOT)
export class CommandsController {
  constructor(
    private readonly history: CommandRepository,
    private readonly trail: AuditRepository,
    private readonly current: WindowsService,
    private readonly site: SiteService,
  ) {}

  @Get('commands')
  @Describe('Commands, and decisions that were not sent', pageSchema(commandViewSchema))
  commands(@Query({ schema: commandQuerySchema }) query: CommandQuery): Promise<Page<CommandView>> {
    return this.history.page(query);
  }

  @Get('windows')
  @Describe("Each DER's mode, window and gateway, now", pageSchema(windowViewSchema))
  async windows(
    @Query({ schema: windowQuerySchema }) { feeder }: { feeder?: string },
  ): Promise<Page<WindowView>> {
    const feeders = feeder === undefined ? this.site.feeders : [this.site.feeder(feeder)];
    return { items: await this.current.of(feeders), next: null };
  }

  @Get('audit')
  @Describe('Every command and every action of an operator', pageSchema(auditViewSchema))
  audit(@Query({ schema: auditQuerySchema }) query: AuditQuery): Promise<Page<AuditView>> {
    return this.trail.page(query);
  }
}
