import { type Identity, type RegisterPort, SunSpecDevice } from '@sunkeel/sunspec';

export type UnitFacts = Identity & { models: number[] };

/** One SunSpec unit. It is discovered when first needed, and again after it is forgotten. */
export class SunSpecUnit {
  /** As last discovered. It changes, as an object, at each discovery. */
  facts: UnitFacts | null = null;
  private found: SunSpecDevice | null = null;
  private current = false;

  /** `onChange` hears of the first discovery, and of each that finds something else. */
  constructor(
    private readonly port: RegisterPort,
    private readonly onChange: (facts: UnitFacts) => void = () => {},
  ) {}

  async device(): Promise<SunSpecDevice> {
    if (this.found && this.current) return this.found;
    await this.found?.rediscover();
    const device = (this.found ??= await SunSpecDevice.discover(this.port));
    const facts = { ...(await device.identity()), models: device.modelIds };
    if (JSON.stringify(facts) !== JSON.stringify(this.facts)) this.onChange(facts);
    this.facts = facts;
    this.current = true;
    return device;
  }

  /** After an outage the device may be another, or have other firmware. */
  forget(): void {
    this.current = false;
  }
}
