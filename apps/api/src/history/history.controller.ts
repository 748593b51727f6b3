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
import { Needs } from '../access/role-guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';
import { Places } from '../places.js';
import { EventHistory } from './event-history.js';
import { PowerHistory } from './power-history.js';

@ApiTags('History')
@Needs('viewer')
@Controller(API_ROOT)
export class HistoryController {
  constructor(
    private readonly history: EventHistory,
    private readonly powers: PowerHistory,
    private readonly places: Places,
  ) {}

  @Get('events')
  @Describe('Ramps and other outliers', pageSchema(eventViewSchema))
  events(@Query({ schema: eventQuerySchema }) query: EventQuery): Promise<Page<EventView>> {
    return this.history.events(query);
  }

  @Get('events/:id')
  @Describe('One event, with its ST-LOP, signature and similarity', eventDetailSchema)
  async event(@Param('id', { schema: textSchema(200) }) id: string): Promise<EventDetail> {
    const event = await this.history.event(id);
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
    return this.history.intervals(query);
  }

  @Get('feeders/:feeder/zones/:zone/power')
  @Describe("A zone's power samples", pageSchema(zoneSampleMessageSchema))
  power(
    @Param('feeder') feeder: string,
    @Param('zone') zone: string,
    @Query({ schema: powerQuerySchema }) query: PageQuery,
  ): Promise<Page<ZoneSampleMessage>> {
    return this.powers.page(this.places.zone(feeder, zone), query);
  }
}
