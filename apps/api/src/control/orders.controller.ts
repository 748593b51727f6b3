import { Body, Controller, Delete, HttpStatus, Inject, Param, Put, Req, Res } from '@nestjs/common';
import { ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import {
  type Caller,
  type ManualBody,
  manualBodySchema,
  type ModeBody,
  modeBodySchema,
  type OrderAnswer,
  orderAnswerSchema,
  type ReasonBody,
  reasonBodySchema,
} from '@sunkeel/contracts';
import type { Target } from '@sunkeel/control';
import { CallersService } from '../access/callers.service.js';
import { Needs, Who } from '../access/role.guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';
import { SiteService } from '../site/site.service.js';
import { OrdersService } from './orders.service.js';
import { RemovedDersService } from './removed-ders.service.js';

/** The same orders serve a feeder and a DER. Each answers with where its DERs then stand. */
abstract class OrdersController {
  @Inject(SiteService) protected readonly site!: SiteService;
  @Inject(OrdersService) private readonly orders!: OrdersService;
  @Inject(CallersService) private readonly callers!: CallersService;

  protected abstract target(id: string): Target;

  protected async stopTarget(id: string): Promise<Target> {
    return this.target(id);
  }

  @Put('mode')
  @Describe('Set automatic or shadow', orderAnswerSchema)
  setMode(
    @Param('id') id: string,
    @Body({ schema: modeBodySchema }) { reason, ...detail }: ModeBody,
    @Who() { name: actor }: Caller,
  ): Promise<OrderAnswer> {
    return this.orders.give(this.target(id), { action: 'set-mode', detail, actor, reason });
  }

  @Put('manual')
  @Describe('Hold a manual window for a time', orderAnswerSchema)
  setManual(
    @Param('id') id: string,
    @Body({ schema: manualBodySchema }) { reason, ...detail }: ManualBody,
    @Who() { name: actor }: Caller,
  ): Promise<OrderAnswer> {
    return this.orders.give(this.target(id), { action: 'set-manual', detail, actor, reason });
  }

  @Delete('manual')
  @Describe('End a manual window early', orderAnswerSchema)
  endManual(
    @Param('id') id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name: actor }: Caller,
  ): Promise<OrderAnswer> {
    return this.orders.give(this.target(id), { action: 'end-manual', actor, reason });
  }

  @Put('stop')
  @Describe('Hold the battery at 0 kW until released', orderAnswerSchema)
  @ApiResponse({
    status: 202,
    description: 'Being sent, and not yet recorded',
    standardSchema: orderAnswerSchema,
  })
  async stop(
    @Param('id') id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name: actor }: Caller,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderAnswer> {
    const { recorded, answer } = await this.orders.stop(await this.stopTarget(id), {
      actor,
      reason,
    });
    if (!recorded) reply.status(HttpStatus.ACCEPTED);
    return answer;
  }

  @Delete('stop')
  @Describe('Release a stop', orderAnswerSchema)
  async release(
    @Param('id') id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name: actor }: Caller,
    @Req() request: FastifyRequest,
  ): Promise<OrderAnswer> {
    const { receivedAtMs } = this.callers.of(request);
    return this.orders.release(await this.stopTarget(id), { actor, reason }, receivedAtMs);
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
  @Inject(RemovedDersService) private readonly removed!: RemovedDersService;

  protected target(id: string): Target {
    return { feeder: this.site.der(id).feeder, der: id };
  }

  protected override async stopTarget(id: string): Promise<Target> {
    return (this.site.hasDer(id) ? null : await this.removed.target(id)) ?? this.target(id);
  }
}
