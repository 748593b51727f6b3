import { Body, Controller, Get, NotFoundException, Param, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import {
  type AlarmQuery,
  alarmQuerySchema,
  type AlarmView,
  alarmViewSchema,
  type Caller,
  type Page,
  pageSchema,
  type ReasonBody,
  reasonBodySchema,
} from '@sunkeel/contracts';
import { AlarmRepository } from '@sunkeel/record';
import { Needs, Who } from '../access/role.guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';

const alarmIdSchema = z.string().regex(/^\d{1,18}$/, "must be an alarm's id");

@ApiTags('Control')
@Controller(`${API_ROOT}/alarms`)
export class AlarmsController {
  constructor(private readonly alarms: AlarmRepository) {}

  @Get()
  @Needs('viewer')
  @Describe('What needs, or needed, attention', pageSchema(alarmViewSchema))
  list(@Query({ schema: alarmQuerySchema }) query: AlarmQuery): Promise<Page<AlarmView>> {
    return this.alarms.page(query);
  }

  @Put(':id/acknowledgement')
  @Needs('operator')
  @Describe('Acknowledge an alarm; it clears when its cause does', alarmViewSchema)
  async acknowledge(
    @Param('id', { schema: alarmIdSchema }) id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name }: Caller,
  ): Promise<AlarmView> {
    const alarm = await this.alarms.acknowledge(id, { actor: name, reason });
    if (!alarm) throw new NotFoundException(`No alarm has the id ${id}.`);
    return alarm;
  }
}
