import { Injectable } from '@nestjs/common';
import { placesOf, type TelemetryMessage, type TopicName } from '@sunkeel/contracts';
import { ServiceContext } from '../service/context.js';
import { Bus } from './bus.js';

/** Wall time without telemetry after which a gateway is gone, whatever its status says. */
export const GATEWAY_SILENCE_MS = 10_000;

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

  constructor({ site }: ServiceContext, bus: Bus) {
    const ders = placesOf(site);
    const hear = (topic: TopicName, der: string, news: GatewayNews): void => {
      if (!ders.has(der)) return bus.refuse(topic, `the site has no DER "${der}"`);
      if (news.online) this.heard.set(der, { atMs: performance.now(), telemetry: news.telemetry });
      else this.heard.delete(der);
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

  onNews(listener: (der: string, news: GatewayNews) => void): void {
    this.listeners.push(listener);
  }
}
