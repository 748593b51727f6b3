import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { DataSource } from 'typeorm';
import {
  type Caller,
  type GridAlarm,
  type GridAlarmQuery,
  gridAlarmQuerySchema,
  gridAlarmSchema,
  type GridAlarmView,
  gridAlarmViewSchema,
  isoTime,
  type Page,
  pageSchema,
} from '@sunkeel/contracts';
import { GridAlarmRow, GridAlarmStore } from '@sunkeel/record';
import { Needs, Who } from '../access/role-guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';
import { matching, pageOf } from '../http/paging.js';

@ApiTags('History')
@Controller(`${API_ROOT}/grid-alarms`)
export class GridAlarmsController {
  constructor(
    private readonly source: DataSource,
    private readonly store: GridAlarmStore,
  ) {}

  @Get()
  @Needs('viewer')
  @Describe('Relay and SCADA alarms', pageSchema(gridAlarmViewSchema))
  list(
    @Query({ schema: gridAlarmQuerySchema }) { feeder, ...page }: GridAlarmQuery,
  ): Promise<Page<GridAlarmView>> {
    const alarms = matching(this.source.createQueryBuilder(GridAlarmRow, 'alarm'), { feeder });
    return pageOf(alarms, { time: 'startAt', tie: 'id' }, page, view);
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
    return view(await this.store.post(alarm, caller.name));
  }
}

function view({ startAt, endAt, ...alarm }: GridAlarmRow): GridAlarmView {
  return { ...alarm, start: isoTime(startAt), end: isoTime(endAt) };
}
