import { Injectable, NotFoundException } from '@nestjs/common';
import { type DerPlace, type FeederConfig, placesOf, type ZonePlace } from '@sunkeel/contracts';
import { ServiceContext } from '@sunkeel/platform';

/** The site's feeders and DERs by id, for routes that name one. */
@Injectable()
export class SiteService {
  readonly feeders: readonly FeederConfig[];
  private readonly ders: Map<string, DerPlace>;

  constructor({ site }: ServiceContext) {
    this.feeders = site.feeders;
    this.ders = placesOf(site);
  }

  feeder(id: string): FeederConfig {
    return this.feeders.find((feeder) => feeder.id === id) ?? missing(`feeder "${id}"`);
  }

  zone(feederId: string, id: string): ZonePlace {
    const feeder = this.feeder(feederId);
    const zone = feeder.zones.find((each) => each.id === id);
    return zone ? { feeder, zone } : missing(`zone "${id}" in feeder "${feederId}"`);
  }

  hasDer(id: string): boolean {
    return this.ders.has(id);
  }

  der(id: string): DerPlace {
    return this.ders.get(id) ?? missing(`DER "${id}"`);
  }
}

function missing(what: string): never {
  throw new NotFoundException(`The site has no ${what}.`);
}
