import { ConfigError, type DerPlace, InputError, type Limits, placesOf } from '@sunkeel/contracts';
import { type RunningService, type ServiceContext, startService } from '@sunkeel/platform';
import { GatewayModule } from './gateway.module.js';
import { GatewayService } from './gateway.service.js';

const MAX_LISTED = 20;

export interface RunningGateway extends RunningService {
  /** Brings the battery to 0 kW at the ramp limit. Without this first, `close` does so at once. */
  rampOut(): Promise<void>;
}

/** Serves the DER that SUNKEEL_DER names, or the site's only one. `ownLimits` come from a gateway's own file. */
export async function startGateway(
  context: ServiceContext,
  ownLimits?: Partial<Limits>,
): Promise<RunningGateway> {
  const place = placeServed(context);
  if (context.env.SUNKEEL_MQTT_URL === undefined) {
    const example = `mqtt://${place.zone.der.id}:PASSWORD@HOST:1883`;
    const message = `is not set. Give the centre's broker and this DER's account, as in ${example}`;
    throw new ConfigError('The environment', [{ path: ['SUNKEEL_MQTT_URL'], message }]);
  }
  const service = await startService(GatewayModule.forRoot(context, place, ownLimits));
  return { close: () => service.close(), rampOut: () => service.get(GatewayService).rampOut() };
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
