import { expect, it, onTestFinished } from 'vitest';
import type { EventView, FeederView, WindowView } from '@sunkeel/contracts';
import { scratchFolder } from '../support/cli.js';
import { startDemo } from '../support/demo.js';
import { eventually } from '../support/eventually.js';

const folder = scratchFolder();

it('a site with no battery at all finds its ramps, by telemetry or by PMU, and drives nothing', async () => {
  const { demo, api } = await startDemo(folder, ['--pv-only', 'z1', '--pmu-only', 'z2,z3']);
  onTestFinished(async () => void (await demo.stop()));

  await eventually(async () => {
    const events = await api.all<EventView>('/events?cause=der');
    expect(new Set(events.map(({ zone }) => zone))).toEqual(new Set(['z1', 'z2', 'z3']));
  });
  expect(await api.all<FeederView>('/feeders')).toMatchObject([
    {
      zones: [{ id: 'z1', der: { pvKw: 200, batteryKw: 0 } }],
      zonesWithoutDer: [
        { id: 'z2', pvKw: 200 },
        { id: 'z3', pvKw: 200 },
      ],
    },
  ]);
  expect(await api.all<WindowView>('/windows')).toMatchObject([
    { windowSeconds: 1, gateway: { telemetry: { setpointKw: null, fault: null } } },
  ]);
});
