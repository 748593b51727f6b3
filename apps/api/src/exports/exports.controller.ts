import { setTimeout as sleep } from 'node:timers/promises';
import { Controller, Get, Param, Query, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import {
  type AlarmQuery,
  alarmQuerySchema,
  type AuditQuery,
  auditQuerySchema,
  type CommandQuery,
  commandQuerySchema,
  type EventQuery,
  eventQuerySchema,
  type FindingQuery,
  findingQuerySchema,
  type Page,
  type PageQuery,
  powerQuerySchema,
  type ViolationQuery,
  violationQuerySchema,
} from '@sunkeel/contracts';
import {
  AlarmRepository,
  AuditRepository,
  CommandRepository,
  EventRepository,
  FindingRepository,
  ViolationRepository,
} from '@sunkeel/record';
import { Needs } from '../access/role.guard.js';
import { PowerHistoryService } from '../history/power-history.service.js';
import { API_ROOT, DescribeText } from '../http/openapi.js';
import { streamTo } from '../http/streaming.js';
import { LongReadsService } from '../http/long-reads.service.js';
import { SiteService } from '../site/site.service.js';
import {
  ALARM_COLUMNS,
  AUDIT_COLUMNS,
  COMMAND_COLUMNS,
  EVENT_COLUMNS,
  FINDING_COLUMNS,
  SAMPLE_COLUMNS,
  VIOLATION_COLUMNS,
  type Columns,
  csvHeaders,
  csvHeading,
  csvRows,
} from './columns.js';

/** Few enough that turning a page into text delays nothing else in the process. */
const ROWS_AT_ONCE = 500;
/** An export rests this many times as long as it works, which leaves the processor to ingestion. */
const REST_FACTOR = 4;
const LONGEST_REST_MS = 1000;
const PAGING = { limit: true, cursor: true } as const;

type Filter<ListQuery> = Omit<ListQuery, keyof typeof PAGING>;
type Paging = { limit: number; cursor?: string };

/** Whole lists as CSV. A page is read at a time, so no transaction or connection is held. */
@ApiTags('Exports')
@Needs('viewer')
@Controller(API_ROOT)
export class ExportsController {
  constructor(
    private readonly eventHistory: EventRepository,
    private readonly commandHistory: CommandRepository,
    private readonly auditTrail: AuditRepository,
    private readonly alarmHistory: AlarmRepository,
    private readonly findingHistory: FindingRepository,
    private readonly violationHistory: ViolationRepository,
    private readonly powers: PowerHistoryService,
    private readonly site: SiteService,
    private readonly longReads: LongReadsService,
  ) {}

  @Get('events.csv')
  @DescribeText('Every event that matches', 'text/csv')
  events(
    @Query({ schema: eventQuerySchema.omit(PAGING) }) filter: Filter<EventQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.send(reply, 'events', EVENT_COLUMNS, (paging) =>
      this.eventHistory.page({ ...filter, ...paging }),
    );
  }

  @Get('commands.csv')
  @DescribeText('Every command that matches', 'text/csv')
  commands(
    @Query({ schema: commandQuerySchema.omit(PAGING) }) filter: Filter<CommandQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.send(reply, 'commands', COMMAND_COLUMNS, (paging) =>
      this.commandHistory.page({ ...filter, ...paging }),
    );
  }

  @Get('audit.csv')
  @DescribeText('Every audit entry that matches', 'text/csv')
  audit(
    @Query({ schema: auditQuerySchema.omit(PAGING) }) filter: Filter<AuditQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.send(reply, 'audit', AUDIT_COLUMNS, (paging) =>
      this.auditTrail.page({ ...filter, ...paging }),
    );
  }

  @Get('alarms.csv')
  @DescribeText('Every alarm that matches', 'text/csv')
  alarms(
    @Query({ schema: alarmQuerySchema.omit(PAGING) }) filter: Filter<AlarmQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.send(reply, 'alarms', ALARM_COLUMNS, (paging) =>
      this.alarmHistory.page({ ...filter, ...paging }),
    );
  }

  @Get('findings.csv')
  @DescribeText('Every finding that matches', 'text/csv')
  findings(
    @Query({ schema: findingQuerySchema.omit(PAGING) }) filter: Filter<FindingQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.send(reply, 'findings', FINDING_COLUMNS, (paging) =>
      this.findingHistory.page({ ...filter, ...paging }),
    );
  }

  @Get('violations.csv')
  @DescribeText('Every violation that matches', 'text/csv')
  violations(
    @Query({ schema: violationQuerySchema.omit(PAGING) }) filter: Filter<ViolationQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.send(reply, 'violations', VIOLATION_COLUMNS, (paging) =>
      this.violationHistory.page({ ...filter, ...paging }),
    );
  }

  @Get('feeders/:feeder/zones/:zone/power.csv')
  @DescribeText("A zone's samples", 'text/csv')
  samples(
    @Param('feeder') feeder: string,
    @Param('zone') zone: string,
    @Query({ schema: powerQuerySchema.omit(PAGING) }) filter: Filter<PageQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const place = this.site.zone(feeder, zone);
    return this.send(reply, `${place.feeder.id}-${place.zone.id}-power`, SAMPLE_COLUMNS, (paging) =>
      this.powers.page(place, { ...filter, ...paging }),
    );
  }

  private send<Item>(
    reply: FastifyReply,
    name: string,
    columns: Columns<Item>,
    read: (paging: Paging) => Promise<Page<Item>>,
  ): Promise<void> {
    return streamTo(reply, csvHeaders(name), () => this.chunks(columns, read));
  }

  private async *chunks<Item>(
    columns: Columns<Item>,
    read: (paging: Paging) => Promise<Page<Item>>,
  ): AsyncGenerator<string> {
    let cursor: string | undefined;
    do {
      const startMs = performance.now();
      const { items, next } = await this.longReads.run(() => read({ limit: ROWS_AT_ONCE, cursor }));
      const text = (cursor === undefined ? csvHeading(columns) : '') + csvRows(columns, items);
      const restMs = Math.min(REST_FACTOR * (performance.now() - startMs), LONGEST_REST_MS);
      yield text;
      cursor = next ?? undefined;
      if (cursor !== undefined) await sleep(restMs);
    } while (cursor !== undefined);
  }
}
