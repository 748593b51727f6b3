import { expect, it } from 'vitest';
import { BUILT_IN_PLACEMENT, builtInFeeder, placeSite, playScenario } from '@sunkeel/feeder';
import { analyzed } from './testing/signals.js';

const { pmus } = playScenario(placeSite(builtInFeeder(), BUILT_IN_PLACEMENT), {
  seconds: 360,
  sky: 'clouds',
  ambient: { modes: [{ frequencyHz: 0.4, dampingRatio: 0.03, percent: 0.02 }] },
  disturbances: [
    {
      kind: 'oscillation',
      atSeconds: 40,
      seconds: 80,
      frequencyHz: 0.6,
      bus: 'b2',
      kw: 5,
      harmonics: [{ order: 3, share: 0.4 }],
    },
    { kind: 'load', atSeconds: 150, bus: 'b2', kw: 40 },
    { kind: 'ringdown', atSeconds: 180, frequencyHz: 5.2, dampingRatio: 0.0297, bus: 'b2', kw: 40 },
    { kind: 'sag', atSeconds: 210, seconds: 0.2, percent: 30 },
    { kind: 'motor', atSeconds: 240, bus: 'b2', kw: 30 },
    { kind: 'capacitor', atSeconds: 270, bus: 'b2', kvar: 150 },
    { kind: 'ringdown', atSeconds: 300, frequencyHz: 0.7, dampingRatio: 0.08, percent: 1 },
    { kind: 'dropout', atSeconds: 335, seconds: 3, pmu: 'pmu2' },
  ],
});
const { voltages, currents } = pmus.find(({ id }) => id === 'pmu2')!;
const channels = [voltages[0].magnitude, currents[0].magnitude];

it("finds the twin's forced oscillation, and nothing in its clouds and switching", async () => {
  expect(await analyzed('oscillation', 30, channels)).toMatchObject([
    { frequencyHz: expect.closeTo(0.6), harmonics: [1, 3], startSeconds: expect.closeTo(40, -0.5) },
  ]);
});

it("finds the twin's two ring-downs, and no other lightly damped mode", async () => {
  const findings = await analyzed('ringdown', 30, channels);

  // A known limit: the end of the motor's inrush passes for a heavily damped mode.
  expect(findings.length).toBeLessThanOrEqual(3);
  expect(findings.filter(({ dampingRatio }) => dampingRatio < 0.15)).toMatchObject([
    { frequencyHz: expect.closeTo(5.2, 1), dampingRatio: expect.closeTo(0.0297, 2.2) },
    { frequencyHz: expect.closeTo(0.7, 2), dampingRatio: expect.closeTo(0.08, 2.2) },
  ]);
});

it("labels the twin's events", async () => {
  const findings = await analyzed('transients', 30, channels);

  expect(findings.map(({ kind, startSeconds }) => `${kind} ${Math.round(startSeconds)}`)).toEqual([
    'step 150',
    'damped 180',
    'impulse 210',
    'impulse 240',
    'step 270',
    'damped 300',
  ]);
});
