import { Controller, Get, NotFoundException, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type EventDetail,
  eventDetailSchema,
  type EventQuery,
  eventQuerySchema,
  type EventView,
  eventViewSchema,
  type IntervalQuery,
  intervalQuerySchema,
  type IntervalView,
  intervalViewSchema,
  type Page,
  type PageQuery,
  pageSchema,
  powerQuerySchema,
  textSchema,
  type ZoneSampleMessage,
  zoneSampleMessageSchema,
} from '@sunkeel/contracts';
import { EventRepository, IntervalRepository } from '@sunkeel/record';
import { Needs } from '../access/role.guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';
import { SiteService } from '../site/site.service.js';
import { EventHistoryService } from './event-history.service.js';
import { PowerHistoryService } from './power-history.service.js';

@ApiTags('History')
@Needs('viewer')
@Controller(API_ROOT)
export class HistoryController {
  constructor(
    private readonly storedEvents: EventRepository,
    private readonly storedIntervals: IntervalRepository,
    private readonly history: EventHistoryService,
    private readonly powers: PowerHistoryService,
    private readonly site: SiteService,
  ) {}

  @Get('events')
  @Describe('Ramps and other outliers', pageSchema(eventViewSchema))
  events(@Query({ schema: eventQuerySchema }) query: EventQuery): Promise<Page<EventView>> {
    return this.storedEvents.page(query);
  }

  @Get('events/:id')
  @Describe('One event, with its ST-LOP, signature and similarity', eventDetailSchema)
  async event(@Param('id', { schema: textSchema(200) }) id: string): Promise<EventDetail> {
    const event = await this.history.detail(id);
    if (!event) throw new NotFoundException(`No event has the id "${id}".`);
    return event;
  }

  @Get('intervals')
  @Describe(
    'Detection intervals, with mean durations and similarity',
    pageSchema(intervalViewSchema),
  )
  intervals(
    @Query({ schema: intervalQuerySchema }) query: IntervalQuery,
  ): Promise<Page<IntervalView>> {
    return this.storedIntervals.page(query);
  }

  @Get('feeders/:feeder/zones/:zone/power')
  @Describe("A zone's power samples", pageSchema(zoneSampleMessageSchema))
  power(
    @Param('feeder') feeder: string,
    @Param('zone') zone: string,
    @Query({ schema: powerQuerySchema }) query: PageQuery,
  ): Promise<Page<ZoneSampleMessage>> {
    return this.powers.page(this.site.zone(feeder, zone), query);
  }
}
