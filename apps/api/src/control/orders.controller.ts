import { Body, Controller, Delete, Inject, Param, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import {
  type Caller,
  type ManualBody,
  manualBodySchema,
  type ModeBody,
  modeBodySchema,
  type Page,
  pageSchema,
  type ReasonBody,
  reasonBodySchema,
  type WindowView,
  windowViewSchema,
} from '@sunkeel/contracts';
import type { Target } from '@sunkeel/control';
import { Needs, Who } from '../access/role.guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';
import { SiteService } from '../site/site.service.js';
import { OrdersService } from './orders.service.js';

const ANSWER = pageSchema(windowViewSchema);
type Answer = Promise<Page<WindowView>>;

/** The same orders serve a feeder and a DER. Each answers with where its DERs then stand. */
abstract class OrdersController {
  @Inject(SiteService) protected readonly site!: SiteService;
  @Inject(OrdersService) private readonly orders!: OrdersService;

  protected abstract target(id: string): Target;

  @Put('mode')
  @Describe('Set automatic or shadow', ANSWER)
  setMode(
    @Param('id') id: string,
    @Body({ schema: modeBodySchema }) { reason, ...detail }: ModeBody,
    @Who() { name: actor }: Caller,
  ): Answer {
    return this.orders.give(this.target(id), { action: 'set-mode', detail, actor, reason });
  }

  @Put('manual')
  @Describe('Hold a manual window for a time', ANSWER)
  setManual(
    @Param('id') id: string,
    @Body({ schema: manualBodySchema }) { reason, ...detail }: ManualBody,
    @Who() { name: actor }: Caller,
  ): Answer {
    return this.orders.give(this.target(id), { action: 'set-manual', detail, actor, reason });
  }

  @Delete('manual')
  @Describe('End a manual window early', ANSWER)
  endManual(
    @Param('id') id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name }: Caller,
  ): Answer {
    return this.orders.give(this.target(id), { action: 'end-manual', actor: name, reason });
  }

  @Put('stop')
  @Describe('Hold the battery at 0 kW until released', ANSWER)
  stop(
    @Param('id') id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name }: Caller,
  ): Answer {
    return this.orders.give(this.target(id), { action: 'stop', actor: name, reason });
  }

  @Delete('stop')
  @Describe('Release a stop', ANSWER)
  release(
    @Param('id') id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name }: Caller,
  ): Answer {
    return this.orders.give(this.target(id), { action: 'release-stop', actor: name, reason });
  }
}

@ApiTags('Orders for a feeder')
@Needs('operator')
@Controller(`${API_ROOT}/feeders/:id`)
export class FeederOrdersController extends OrdersController {
  protected target(id: string): Target {
    return { feeder: this.site.feeder(id), der: null };
  }
}

@ApiTags('Orders for a DER')
@Needs('operator')
@Controller(`${API_ROOT}/ders/:id`)
export class DerOrdersController extends OrdersController {
  protected target(id: string): Target {
    return { feeder: this.site.der(id).feeder, der: id };
  }
}
