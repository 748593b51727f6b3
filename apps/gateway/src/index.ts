import { Module } from '@nestjs/common';
import { type DerPlace, InputError, placesOf } from '@sunkeel/contracts';
import {
  busProviders,
  coreProviders,
  type RunningService,
  type ServiceContext,
  startService,
} from '@sunkeel/platform';
import { Agent } from './agent/agent.js';
import { DER_ID, Gateway } from './gateway.js';
import { SunSpecEquipment } from './inverters/sunspec-equipment.js';
import { StateFile } from './state-file.js';

const MAX_LISTED = 20;

@Module({})
class GatewayModule {}

/** Serves the DER that SUNKEEL_DER names, or the site's only one. */
export async function startGateway(context: ServiceContext): Promise<RunningService> {
  const place = placeServed(context);
  const { der } = place.zone;
  const { clock } = context;
  const time = { nowMs: (): number => clock.now(), steadyMs: (): number => clock.steadyMs() };
  const log = context.log.child({ service: 'gateway', der: der.id });
  const equipment = new SunSpecEquipment(der, time, log);
  const stateFile = new StateFile(context.env.SUNKEEL_STATE_DIR, place);
  const agent = new Agent(place, equipment, time, await stateFile.load());
  return startService({
    module: GatewayModule,
    providers: [
      ...coreProviders('gateway', context),
      ...busProviders({ der: der.id }),
      { provide: DER_ID, useValue: der.id },
      { provide: SunSpecEquipment, useValue: equipment },
      { provide: StateFile, useValue: stateFile },
      { provide: Agent, useValue: agent },
      Gateway,
    ],
  });
}

function placeServed({ site, env }: ServiceContext): DerPlace {
  const places = placesOf(site);
  const ids = [...places.keys()];
  const id = env.SUNKEEL_DER ?? (ids.length === 1 ? ids[0] : undefined);
  const place = id === undefined ? undefined : places.get(id);
  if (place) return place;
  const listed = ids.slice(0, MAX_LISTED).join(', ') + (ids.length > MAX_LISTED ? ', …' : '');
  throw new InputError(
    id === undefined
      ? `Set SUNKEEL_DER to the DER that this gateway serves. The site has: ${listed}.`
      : `SUNKEEL_DER is "${id}", and the site has no such DER. It has: ${listed}.`,
  );
}
