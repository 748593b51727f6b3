import type { ComponentType } from 'react';
import { Control } from '../views/control/control.js';
import { Devices } from '../views/devices/devices.js';
import { PmuPage } from '../views/devices/pmu-page.js';
import { Diagnostics } from '../views/diagnostics/diagnostics.js';
import { FindingPage } from '../views/diagnostics/finding-page.js';
import { EventPage } from '../views/events/event-page.js';
import { Events } from '../views/events/events.js';
import { FeederMatrix } from '../views/feeder/feeder-matrix.js';
import { Overview } from '../views/overview/overview.js';
import { Report } from '../views/report/report.js';
import { Violations } from '../views/violations/violations.js';

interface View {
  path: string;
  title: string;
  Page: ComponentType;
  /** Shown at PATH/ID. */
  Detail?: ComponentType<{ id: string }>;
  /** It shows one of the site's feeders at a time. */
  byFeeder?: boolean;
}

/** In the order of the navigation. */
export const VIEWS: View[] = [
  { path: '/', title: 'Overview', Page: Overview, byFeeder: true },
  { path: '/report', title: 'Report', Page: Report, byFeeder: true },
  { path: '/violations', title: 'Violations', Page: Violations },
  { path: '/events', title: 'Events', Page: Events, Detail: EventPage },
  { path: '/diagnostics', title: 'Diagnostics', Page: Diagnostics, Detail: FindingPage },
  { path: '/feeder', title: 'Feeder', Page: FeederMatrix, byFeeder: true },
  { path: '/control', title: 'Control', Page: Control, byFeeder: true },
  { path: '/devices', title: 'Devices', Page: Devices, Detail: PmuPage },
];
