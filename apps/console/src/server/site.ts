import { createContext, useContext } from 'react';
import type {
  AlarmView,
  Caller,
  ClockView,
  FeederView,
  HealthView,
  Page,
  WindowView,
} from '@sunkeel/contracts';
import { useAddress } from '../state/address.js';
import { get, items } from './client.js';
import { setClock } from './live.js';
import { type Query, useItems } from './queries.js';

/** A feeder is stale when its latest sample is older than this much real time plus three periods. */
const STALE_WALL_MS = 10_000;
const STALE_PERIODS = 3;
/** A feeder of more zones than this is polled less often. */
const MANY_ZONES = 50;

export type Der = FeederView['zones'][number]['der'];
export interface Zone {
  id: string;
  der?: Der;
}
export type Feeder = Omit<FeederView, 'zones'> & { zones: Zone[]; stale: boolean };

/** What every view needs to know. */
export interface Site {
  caller: Caller;
  feeders: Feeder[];
  health: HealthView;
  activeAlarms: Page<AlarmView>;
}

export const SiteContext = createContext<Site | null>(null);

export async function loadSite(): Promise<Site> {
  const time = await get<ClockView>('/clock');
  setClock(time);
  const [caller, feeders, health, activeAlarms] = await Promise.all([
    get<Caller>('/me'),
    items<FeederView>('/feeders'),
    get<HealthView>('/health'),
    get<Page<AlarmView>>('/alarms', { state: 'active', limit: 500 }),
  ]);
  const isStale = ({ latestSampleAt, reportingSeconds }: FeederView): boolean =>
    latestSampleAt === null ||
    Date.parse(time.now) - Date.parse(latestSampleAt) >
      STALE_WALL_MS * time.speed + STALE_PERIODS * reportingSeconds * 1000;
  return {
    caller,
    feeders: feeders.map((feeder) => ({
      ...feeder,
      zones: [...feeder.zones, ...(feeder.zonesWithoutDer ?? [])],
      stale: isStale(feeder),
    })),
    health,
    activeAlarms,
  };
}

/** In the api. A null zone is the feeder's sum. */
export function placePath(feeder: string, zone: string | null): string {
  return `/feeders/${feeder}${zone === null ? '' : `/zones/${zone}`}`;
}

/** Whether the DER has anything to drive: a battery, or PV that may be limited. */
export function isControlled({ batteryKw, curtails }: Der): boolean {
  return batteryKw > 0 || curtails;
}

export function useSite(): Site {
  return useContext(SiteContext)!;
}

/** The feeder named in the URL, or else the site's first. `App` turns away an unknown name. */
export function useFeeder(): Feeder {
  const { feeders } = useSite();
  const { query } = useAddress();
  return feeders.find(({ id }) => id === query.feeder) ?? feeders[0];
}

export function useWindows({ id, zones }: Feeder): Query<WindowView[]> {
  const many = zones.length > MANY_ZONES;
  return useItems<WindowView>(
    '/windows',
    { feeder: id },
    {
      everyMs: many ? 4000 : 1000,
      reloadOn: many ? [] : ['command', 'audit'],
    },
  );
}
