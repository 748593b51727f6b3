import { Injectable } from '@nestjs/common';
import { judgedRulesOf } from '@sunkeel/compliance';
import {
  type FeederConfig,
  feederLimitKw,
  minuteLimitPercent,
  type FeederView,
  hasDer,
  isoTime,
  ruleView,
} from '@sunkeel/contracts';
import { FeederStateRepository, SampleRepository } from '@sunkeel/record';
import { SiteService } from '../site/site.service.js';

/** The site's feeders, and how far the loop has come on each. */
@Injectable()
export class FeederProgressService {
  constructor(
    private readonly states: FeederStateRepository,
    private readonly samples: SampleRepository,
    private readonly site: SiteService,
  ) {}

  async all(): Promise<FeederView[]> {
    const decided = await this.states.decidedThrough();
    const latest = await this.samples.latestTimes();
    return this.site.feeders.map((feeder) =>
      this.view(feeder, latest.get(feeder.id), decided.get(feeder.id)),
    );
  }

  private view(
    feeder: FeederConfig,
    latest: Date | null | undefined,
    decidedThrough: Date | null | undefined,
  ): FeederView {
    const others = feeder.zones.filter(({ der }) => !der);
    return {
      id: feeder.id,
      policy: feeder.policy,
      limitKw: feeder.limitAt === 'feeder' ? feederLimitKw(feeder) : undefined,
      rules: judgedRulesOf(feeder, null).map(ruleView),
      reportingSeconds: feeder.detection.reportingSeconds,
      intervalSeconds: feeder.detection.intervalSeconds,
      latestSampleAt: latest ? isoTime(latest) : null,
      decidedThrough: decidedThrough ? isoTime(decidedThrough) : null,
      zones: feeder.zones.filter(hasDer).map((zone) => ({
        id: zone.id,
        der: {
          id: zone.der.id,
          pvKw: zone.der.pvKw,
          batteryKw: zone.der.batteryKw,
          batteryKwh: zone.der.batteryKwh,
          rampLimitPercentPerMinute: minuteLimitPercent(zone.der),
          rules: judgedRulesOf(feeder, zone).map(ruleView),
          curtails: zone.der.curtailment !== undefined,
        },
      })),
      zonesWithoutDer: others.length > 0 ? others.map(({ id, pvKw }) => ({ id, pvKw })) : undefined,
    };
  }
}
