import { Injectable } from '@nestjs/common';
import { isoTime, placesOf, type TelemetryMessage, toMs, type TopicName } from '@sunkeel/contracts';
import { ServiceContext } from '../service/context.js';
import { Bus } from './bus.js';

/** Wall time without telemetry after which a gateway is gone, whatever its status says. */
export const GATEWAY_SILENCE_MS = 10_000;
/** Of DERs that are not in the site file. They are remembered so that they can still be stopped. */
const MAX_STRANGERS = 1000;
const LAST_INSTANT_MS = Date.parse('9999-12-31T00:00:00Z');

export interface GatewayNews {
  online: boolean;
  /** The latest; null when it is stale. */
  telemetry: TelemetryMessage | null;
}

/** What the site's gateways last said of themselves. */
@Injectable()
export class GatewayPresence {
  private readonly heard = new Map<string, { atMs: number; telemetry: TelemetryMessage | null }>();
  private readonly listeners: ((der: string, news: GatewayNews) => void)[] = [];

  private readonly leaseMs: number;

  constructor({ site }: ServiceContext, bus: Bus) {
    this.leaseMs = toMs(site.leaseSeconds);
    const ders = placesOf(site);
    const hear = (topic: TopicName, der: string, news: GatewayNews): void => {
      const known = ders.has(der);
      if (!news.online) this.heard.delete(der);
      else if (known || this.heard.has(der) || this.heard.size < ders.size + MAX_STRANGERS) {
        this.heard.set(der, { atMs: performance.now(), telemetry: news.telemetry });
      }
      if (!known) return bus.refuse(topic, `the site has no DER "${der}"`);
      for (const listener of this.listeners) listener(der, news);
    };
    bus.subscribe('status', {}, ({ online }, { address }) => {
      hear('status', address.der, { online, telemetry: null });
    });
    bus.subscribe('telemetry', {}, (telemetry, { address, retained }) => {
      if (!retained) hear('telemetry', address.der, { online: true, telemetry });
    });
  }

  of(der: string): GatewayNews {
    const last = this.heard.get(der);
    return last && performance.now() - last.atMs < GATEWAY_SILENCE_MS
      ? { online: true, telemetry: last.telemetry }
      : { online: false, telemetry: null };
  }

  /** The end of a stop's lease, far enough off for an older gateway whose clock is ahead to take it. */
  stopExpiry(der: string, leaseEndMs: number): string {
    const theirsMs = Date.parse(this.of(der).telemetry?.time ?? '') || 0;
    return isoTime(Math.max(leaseEndMs, Math.min(theirsMs + this.leaseMs, LAST_INSTANT_MS)));
  }

  onNews(listener: (der: string, news: GatewayNews) => void): void {
    this.listeners.push(listener);
  }
}
