import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type Caller,
  type GridAlarm,
  type GridAlarmQuery,
  gridAlarmQuerySchema,
  gridAlarmSchema,
  type GridAlarmView,
  gridAlarmViewSchema,
  type Page,
  pageSchema,
} from '@sunkeel/contracts';
import { GridAlarmRepository, gridAlarmView } from '@sunkeel/record';
import { Needs, Who } from '../access/role.guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';

@ApiTags('History')
@Controller(`${API_ROOT}/grid-alarms`)
export class GridAlarmsController {
  constructor(private readonly alarms: GridAlarmRepository) {}

  @Get()
  @Needs('viewer')
  @Describe('Relay and SCADA alarms', pageSchema(gridAlarmViewSchema))
  list(
    @Query({ schema: gridAlarmQuerySchema }) query: GridAlarmQuery,
  ): Promise<Page<GridAlarmView>> {
    return this.alarms.page(query);
  }

  @Post()
  @Needs('operator')
  @Describe(
    'Post a relay or SCADA alarm; events in its span do not drive control',
    gridAlarmViewSchema,
    201,
  )
  async post(
    @Body({ schema: gridAlarmSchema }) alarm: GridAlarm,
    @Who() caller: Caller,
  ): Promise<GridAlarmView> {
    return gridAlarmView(await this.alarms.post(alarm, caller.name));
  }
}
