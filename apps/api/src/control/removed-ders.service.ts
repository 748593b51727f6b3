import { Injectable } from '@nestjs/common';
import { feederSchema, idSchema } from '@sunkeel/contracts';
import type { Target } from '@sunkeel/control';
import { GatewayPresence, within } from '@sunkeel/platform';
import { DerRepository, NO_ANSWER } from '@sunkeel/record';

const LOOKUP_MS = 4000;
/** Stands for the feeder of a DER that is in no feeder of the site file. */
const NO_FEEDER = 'removed-ders';

/** The gateway of a DER that has left the site file may still be running, and must be stoppable. */
@Injectable()
export class RemovedDersService {
  constructor(
    private readonly ders: DerRepository,
    private readonly presence: GatewayPresence,
  ) {}

  /** Null unless its gateway is on line, or the record knows it. */
  async target(id: string): Promise<Target | null> {
    if (!idSchema.safeParse(id).success) return null;
    const { online, telemetry } = this.presence.of(id);
    if (!online && !(await within(LOOKUP_MS, NO_ANSWER, this.ders.find(id)))) return null;
    // Only the battery's power matters, by which a stop is confirmed.
    const der = { id, pvKw: 1, batteryKw: telemetry?.limits?.batteryKw ?? 1, batteryKwh: 1 };
    return { feeder: feederSchema.parse({ id: NO_FEEDER, zones: [{ id, der }] }), der: id };
  }
}
