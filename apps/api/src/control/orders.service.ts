import { Injectable } from '@nestjs/common';
import type { Page, WindowView } from '@sunkeel/contracts';
import { applyInstruction, type Instruction, type Target } from '@sunkeel/control';
import { Clock } from '@sunkeel/platform';
import { OrderRepository } from '@sunkeel/record';
import { WindowsService } from './windows.service.js';

/** Stores operators' orders, each with its line in the audit trail. The controller carries them out. */
@Injectable()
export class OrdersService {
  constructor(
    private readonly orders: OrderRepository,
    private readonly windows: WindowsService,
    private readonly clock: Clock,
  ) {}

  /** Answers with where the target's DERs then stand. */
  async give(target: Target, instruction: Instruction): Promise<Page<WindowView>> {
    const { feeder, der } = target;
    const nowMs = this.clock.now();
    const entry = { ...instruction, time: new Date(nowMs), feeder: feeder.id, der };
    await this.orders.revise(feeder, entry, (orders) =>
      applyInstruction(orders, target, instruction, nowMs),
    );
    const all = await this.windows.of([feeder]);
    return { items: all.filter((window) => der === null || window.der === der), next: null };
  }
}
