import { describe, expect, it } from 'vitest';
import { evidenceSchema } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import {
  analyzed,
  naturalMode,
  ring,
  sampled,
  tone,
  type Wave,
  white,
} from '../testing/signals.js';

const RATE_HZ = 10;
const OMEGA = 2 * Math.PI * 0.7;

describe('the energy flow', () => {
  /**
   * A machine whose angle swings by 0.01 rad. Its power has a part in phase with the angle, which
   * carries no energy, and a part in phase with its speed, which carries `share` of the largest
   * flow.
   */
  function machine(name: string, share: number, stiffness: number, form: string) {
    const random = new Random(stiffness);
    const swings = (t: number) => Number(t >= 20);
    const angle: Wave = (t) => 0.2 * t + swings(t) * 0.01 * Math.sin(OMEGA * t);
    const hertz: Wave = (t) =>
      60 + (swings(t) * 0.01 * OMEGA * Math.cos(OMEGA * t)) / (2 * Math.PI);
    const mw: Wave = (t) =>
      200 + swings(t) * (stiffness * Math.sin(OMEGA * t) + 3 * share * Math.cos(OMEGA * t));
    const degrees: Wave = (t) => (((angle(t) * 180) / Math.PI + 180) % 360) - 180;
    const column = (suffix: string, unit: string, quantity: string, wave: Wave, noise: number) => ({
      channel: { name: name + suffix, unit, quantity },
      values: sampled(90, RATE_HZ, wave, white(random, noise)),
    });
    const voltage = column(' VM', 'kV', 'voltage', () => 100, 0.001);
    const voltageAngle = column(' VA', 'deg', 'angle', degrees, 0.002);
    const powers = [
      column(' P', 'MW', 'activePower', mw, 0.05),
      column(' Q', 'Mvar', 'reactivePower', () => 0, 0.05),
    ];
    const currents = [
      column(' IM', 'A', 'current', (t) => mw(t) / 0.3, 0.1),
      column(' IA', 'deg', 'angle', degrees, 0.002),
    ];
    return {
      'powers and angles': [...powers, voltage, voltageAngle],
      'powers and frequency': [...powers, voltage, column(' F', 'Hz', 'frequency', hertz, 1e-5)],
      phasors: [voltage, voltageAngle, ...currents],
    }[form]!;
  }
  const analysis = (columns: ReturnType<typeof machine>) =>
    analyzed(
      'oscillation',
      RATE_HZ,
      columns.map(({ values }) => values),
      { channels: columns.map(({ channel }) => channel) },
    );

  it.for(['powers and angles', 'powers and frequency', 'phasors'])(
    'names the source and not the strongest terminal, from %s',
    async (form) => {
      const columns = [
        ...machine('L1', 1, 4, form),
        ...machine('Bus_7:2', -0.7, 40, form),
        ...machine('G3', -0.3, 15, form),
      ];
      columns[0].values[500] = 0;

      const [{ energyFlow, summary, evidence }] = await analysis(columns);

      expect(energyFlow).toEqual([
        { terminal: 'L1', share: 1 },
        { terminal: 'Bus_7:2', share: expect.closeTo(-0.7, 0.7) },
        { terminal: 'G3', share: expect.closeTo(-0.3, 0.7) },
      ]);
      expect(summary).toContain('look for the source at or behind L1.');
      const [source, sink] = evidenceSchema.parse(evidence).plots[0].series;
      expect(source.y.at(-1)).toBeCloseTo(1);
      expect(sink.label).toBe('Bus_7:2: enters the bus');
    },
  );

  it('points along the line where the energy only arrives', async () => {
    const [found] = await analysis(machine('Tie', -1, 4, 'powers and angles'));

    expect(found.energyFlow).toEqual([{ terminal: 'Tie', share: -1 }]);
    expect(found.summary).toContain('further along that line');
  });

  it.for([4, 5, 6, 7, 8, 9])(
    'is left out where only noise gives it a direction: %d',
    async (stiffness) => {
      const [found] = await analysis(machine('G', 0, stiffness, 'powers and angles'));

      expect(found).not.toHaveProperty('energyFlow');
    },
  );

  it('is left out where a terminal lacks a channel', async () => {
    const [found] = await analysis(machine('G', 1, 4, 'powers and angles').slice(0, 3));

    expect(found).not.toHaveProperty('energyFlow');
  });
});

describe('a line near twice the frequency', () => {
  const found = (first: Wave, second: Wave) =>
    analyzed(
      'oscillation',
      RATE_HZ,
      [first, second].map((wave, n) => sampled(130, RATE_HZ, white(new Random(n), 0.1), wave)),
    );

  it.for([1.588, 1.615])('is a second source at %d Hz, where its phase slips', async (hz) => {
    expect(await found(tone(0.8, 10, 30), tone(hz, 4, 30))).toMatchObject([
      { channel: 'a', frequencyHz: expect.closeTo(0.8), harmonics: [1] },
      { channel: 'b', frequencyHz: expect.closeTo(hz), harmonics: [1] },
    ]);
  });

  it('is a harmonic where it follows a wandering fundamental', async () => {
    const phase = (t: number) => 2 * Math.PI * 0.8 * t + 0.0004 * t * t;
    const order = (k: number, size: number) => (t: number) =>
      t < 30 ? 0 : size * Math.sin(k * phase(t) + k * k);

    expect(await found(order(1, 10), order(2, 4))).toMatchObject([{ harmonics: [1, 2] }]);
  });
});

it("finds most forcing at a natural mode's frequency", async () => {
  let found = 0;
  for (let seed = 0; seed < 10; seed++) {
    const random = new Random(seed);
    const forced = (t: number) => (1 - Math.exp((35 - t) / 6)) * tone(0.45, 10, 35)(t);
    const waves = [white(random, 0.2), naturalMode(random, RATE_HZ, 0.45, 0.06, 1.7), forced];
    const findings = await analyzed('oscillation', RATE_HZ, [sampled(100, RATE_HZ, ...waves)]);
    found += findings.filter(({ frequencyHz }) => Math.abs(frequencyHz - 0.45) < 0.01).length;
  }

  expect(found).toBeGreaterThanOrEqual(8);
});

// With these seeds the mode is quiet at first, and then stays at over 13 times that power.
it.for([87, 156, 174, 235, 304, 385])(
  'does not take a lightly damped mode that swells for forcing: %d',
  async (seed) => {
    const random = new Random(seed);
    const waves = [white(random, 0.3), naturalMode(random, RATE_HZ, 0.5, 0.01, 1)];

    expect(await analyzed('oscillation', RATE_HZ, [sampled(130, RATE_HZ, ...waves)])).toEqual([]);
  },
);

it('does not call a growing oscillation forced', async () => {
  const values = sampled(100, RATE_HZ, white(new Random(1), 0.1), ring(0.8, -0.006, 3, 30));

  const [{ summary, ...found }] = await analyzed('oscillation', RATE_HZ, [values]);

  expect(found).toMatchObject({ severity: 'critical', dampingRatio: expect.closeTo(-0.006, 3) });
  expect(summary).toMatch(/^Growing oscillation at 0\.8 Hz/);
});
