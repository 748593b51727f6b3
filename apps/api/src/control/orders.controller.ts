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
import { Needs, Who } from '../access/role-guard.js';
import { API_ROOT, Describe } from '../http/openapi.js';
import { Places } from '../places.js';
import { Orders, type Target } from './orders.js';
import { Windows } from './windows.js';

const ANSWER = pageSchema(windowViewSchema);
type Answer = Promise<Page<WindowView>>;

/** The same orders serve a feeder and a DER. Each answers with where its DERs then stand. */
abstract class OrdersController {
  @Inject(Places) protected readonly places!: Places;
  @Inject(Orders) private readonly orders!: Orders;
  @Inject(Windows) private readonly windows!: Windows;

  protected abstract target(id: string): Target;

  @Put('mode')
  @Describe('Set automatic or shadow', ANSWER)
  setMode(
    @Param('id') id: string,
    @Body({ schema: modeBodySchema }) body: ModeBody,
    @Who() { name }: Caller,
  ): Answer {
    return this.give(id, (target) =>
      this.orders.setMode(target, body, { actor: name, reason: body.reason }),
    );
  }

  @Put('manual')
  @Describe('Hold a manual window for a time', ANSWER)
  setManual(
    @Param('id') id: string,
    @Body({ schema: manualBodySchema }) body: ManualBody,
    @Who() { name }: Caller,
  ): Answer {
    return this.give(id, (target) =>
      this.orders.setManual(target, body, { actor: name, reason: body.reason }),
    );
  }

  @Delete('manual')
  @Describe('End a manual window early', ANSWER)
  endManual(
    @Param('id') id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name }: Caller,
  ): Answer {
    return this.give(id, (target) => this.orders.endManual(target, { actor: name, reason }));
  }

  @Put('stop')
  @Describe('Hold the battery at 0 kW until released', ANSWER)
  stop(
    @Param('id') id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name }: Caller,
  ): Answer {
    return this.give(id, (target) => this.orders.stop(target, { actor: name, reason }));
  }

  @Delete('stop')
  @Describe('Release a stop', ANSWER)
  release(
    @Param('id') id: string,
    @Body({ schema: reasonBodySchema }) { reason }: ReasonBody,
    @Who() { name }: Caller,
  ): Answer {
    return this.give(id, (target) => this.orders.release(target, { actor: name, reason }));
  }

  private async give(id: string, order: (target: Target) => Promise<void>): Answer {
    const target = this.target(id);
    await order(target);
    const all = await this.windows.of([target.feeder]);
    return {
      items: all.filter(({ der }) => target.der === null || der === target.der),
      next: null,
    };
  }
}

@ApiTags('Orders for a feeder')
@Needs('operator')
@Controller(`${API_ROOT}/feeders/:id`)
export class FeederOrdersController extends OrdersController {
  protected target(id: string): Target {
    return { feeder: this.places.feeder(id), der: null };
  }
}

@ApiTags('Orders for a DER')
@Needs('operator')
@Controller(`${API_ROOT}/ders/:id`)
export class DerOrdersController extends OrdersController {
  protected target(id: string): Target {
    return { feeder: this.places.der(id).feeder, der: id };
  }
}
