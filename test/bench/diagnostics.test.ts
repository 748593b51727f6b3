import { describe, expect, it } from 'vitest';
import { METHOD_SETTINGS } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import { spectrumOf } from '../../libs/diagnostics/src/oscillation/lines.js';
import {
  detectionRates,
  estimatedFalseAlarms,
  knownFalseAlarms,
  TABLE_COMBINATIONS,
} from '../../libs/diagnostics/src/testing/monte-carlo.js';
import {
  analyzed,
  drift,
  labelScenario,
  modalNoise,
  naturalMode,
  ring,
  sampled,
  signalOf,
  tone,
  type Wave,
  white,
} from '../../libs/diagnostics/src/testing/signals.js';

const say = (...words: unknown[]) => process.stdout.write(`${words.join(' ')}\n`);

async function cpuMs(work: () => unknown) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

const NOISES = {
  white: (random: Random) => [white(random)],
  drift: (random: Random) => [white(random, 0.1), drift(random, 30, 1, 30)],
  modes: (random: Random) => modalNoise(random, 30),
  sharp: (random: Random) => [white(random, 0.3), naturalMode(random, 30, 0.5, 0.01, 1)],
};

describe('forced oscillations', () => {
  it('reproduces Table I with a known spectrum', () => {
    const [trials, nominals] = [20_000, [0.001, 0.005, 0.01]];
    const table = knownFalseAlarms(trials, nominals, 1);
    say('nominal', ...TABLE_COMBINATIONS.map((orders) => `[${orders}]`));
    for (const [n, nominal] of nominals.entries()) {
      say(nominal, ...table[n]);
      expect(Math.max(...table[n])).toBeLessThan(nominal + 3.5 * Math.sqrt(nominal / trials));
      expect(Math.min(...table[n])).toBeGreaterThan(nominal / 4);
    }
  });

  it('gains from [1 3 5] what theory says', () => {
    for (const osnr of [15, 25, 35, 50]) {
      const rates = detectionRates(2000, osnr, 1);
      say('OSNR', osnr, JSON.stringify(rates));
      for (const { measured, theory } of rates)
        expect(Math.abs(measured - theory)).toBeLessThan(0.04);
    }
  });

  it.for(Object.keys(NOISES))('holds its false alarms with an estimated spectrum: %s', (name) => {
    for (const history of [60, 600]) {
      const rate = estimatedFalseAlarms(NOISES[name], history, 2000, 0.001, 1);
      say(name, `history ${history} s: ${rate} of windows; nominal 0.008`);
      // The sharp mode misses this aim: see docs/diagnostics/oscillation.md.
      expect.soft(rate, `with ${history} s of history`).toBeLessThan(3 * 0.008);
    }
  });

  it('finds a weak line that begins, and one that has always been there', async () => {
    for (const hz of [0.25, 2]) {
      for (const from of [240, 0]) {
        const found = [];
        for (const amplitude of [0.3, 0.5, 1]) {
          let hits = 0;
          for (let seed = 0; seed < 10; seed++) {
            const values = sampled(420, 30, white(new Random(seed)), tone(hz, amplitude, from));
            const findings = await analyzed('oscillation', 30, [values]);
            if (findings.some(({ frequencyHz }) => Math.abs(frequencyHz - hz) < 0.01)) hits++;
          }
          found.push(`${amplitude}σ ${hits}/10`);
        }
        say(`${hz} Hz from ${from} s:`, ...found);
        expect(found.at(-1)).toBe('1σ 10/10');
      }
    }
  });

  it("finds forcing at a mode's frequency, and seldom a mode alone", async () => {
    const mode = (random: Random) => [white(random, 0.2), naturalMode(random, 10, 0.38, 0.05, 2)];
    const forced = (t: number) => (1 - Math.exp((30 - t) / 8.4)) * tone(0.38, 12, 30)(t);
    const signals = {
      forced: [100, 90, (random: Random) => [...mode(random), forced]],
      modes: [300, 130, (random: Random) => modalNoise(random, 10)],
      sharp: [
        300,
        130,
        (random: Random) => [white(random, 0.3), naturalMode(random, 10, 0.5, 0.01, 1)],
      ],
    } as const;
    const found = { forced: 0, modes: 0, sharp: 0 };
    for (const [name, [trials, seconds, waves]] of Object.entries(signals)) {
      for (let seed = 0; seed < trials; seed++) {
        const values = sampled(seconds, 10, ...waves(new Random(30_000 + seed)));
        if ((await analyzed('oscillation', 10, [values])).length > 0) found[name]++;
      }
      say(`${name}: a finding in ${found[name]} of ${trials} recordings of ${seconds} s`);
    }
    expect(found.forced).toBeGreaterThanOrEqual(75);
    expect(found.modes).toBeLessThanOrEqual(1);
    // As many as version 0.1 gave on these seeds.
    expect(found.sharp).toBeLessThanOrEqual(4);
  });

  it('takes under a millisecond for a window', async () => {
    const settings = METHOD_SETTINGS.oscillation.parse({});
    const signal = signalOf(sampled(60, 30, ...modalNoise(new Random(1), 30), tone(1.1, 1)), 30);
    const run = () => {
      for (let n = 0; n < 2000; n++) spectrumOf(signal, settings);
    };
    run();
    const ms = (await cpuMs(run)) / 2000;
    say(`${ms.toFixed(3)} ms a window`);
    expect(ms).toBeLessThan(1);
  });
});

describe('every method', () => {
  it.for(['oscillation', 'ringdown', 'transients'] as const)(
    'finds next to nothing in noise: %s',
    async (method) => {
      for (const [name, noise] of Object.entries(NOISES)) {
        const values = sampled(3600, 30, ...noise(new Random(7)));
        let count = 0;
        const ms = await cpuMs(async () => (count = (await analyzed(method, 30, [values])).length));
        say(method, name, `${count} findings in an hour; ${(ms / 1000).toFixed(2)} s of CPU`);
        expect(count).toBeLessThanOrEqual(name === 'sharp' ? 3 : 1);
      }
    },
  );
});

describe('ring-downs', () => {
  it('recovers 5.2 Hz at 2.97 % through noise', async () => {
    for (const amplitude of [5, 10, 20, 50]) {
      let [found, within] = [0, 0];
      for (let seed = 0; seed < 100; seed++) {
        const values = sampled(30, 120, white(new Random(seed)), ring(5.2, 0.0297, amplitude, 10));
        const [mode, ...others] = await analyzed('ringdown', 120, [values]);
        if (!mode || others.length > 0) continue;
        found++;
        if (
          Math.abs(mode.frequencyHz / 5.2 - 1) < 0.01 &&
          Math.abs(mode.dampingRatio - 0.0297) < 0.003
        )
          within++;
      }
      say(`${amplitude}σ: one mode in ${found} of 100, within tolerance ${within}`);
      expect(within).toBeGreaterThanOrEqual(amplitude >= 10 ? 95 : 60);
    }
  });

  it.for(Object.keys(NOISES))('finds no mode in a marked span of noise: %s', async (name) => {
    let spans = 0;
    for (let seed = 0; seed < 240; seed++) {
      const values = sampled([4, 10, 30][seed % 3], 30, ...NOISES[name](new Random(seed)));
      if ((await analyzed('ringdown', 30, [values], { fromSeconds: 0 })).length > 0) spans++;
    }
    say(`${name}: a mode in ${spans} of 240 spans`);
    expect(spans).toBeLessThanOrEqual(2);
  });
});

it('finds no ring-down in short recordings of ambient modes', async () => {
  let recordings = 0;
  for (let seed = 0; seed < 1000; seed++) {
    const values = sampled(4 + (seed % 11), 30, ...NOISES.modes(new Random(40_000 + seed)));
    if ((await analyzed('ringdown', 30, [values])).length > 0) recordings++;
  }
  say(`a mode in ${recordings} of 1,000 recordings of 4 to 14 s`);
  expect(recordings).toBeLessThanOrEqual(2);
});

describe('ring-downs that matter', () => {
  const drawn = (random: Random, least: number, most: number) =>
    least * (most / least) ** random.uniform();
  const ambient = (random: Random) => [
    () => 500,
    white(random, 0.1),
    drift(random, 30, 0.5, 10),
    naturalMode(random, 30, drawn(random, 0.25, 0.9), 0.06, 0.3),
  ];
  /** How many of 40 seeded signals pass the check. */
  async function count(name: string, passes: (random: Random) => Promise<boolean>) {
    let passed = 0;
    for (let seed = 0; seed < 40; seed++) passed += Number(await passes(new Random(20_000 + seed)));
    say(`${name}: ${passed} of 40`);
    return passed;
  }
  const modesOf = (seconds: number, ...waves: Wave[]) =>
    analyzed('ringdown', 30, [sampled(seconds, 30, ...waves)]);

  it.for([
    ['barely damped', 0.003, 0.025],
    ['growing', -0.003, -0.012],
  ] as const)('finds most modes that are %s', async ([name, least, most]) => {
    const found = await count(name, async (random) => {
      const [hz, damping] = [drawn(random, 0.2, 1.5), drawn(random, least, most)];
      const mode = ring(hz, damping, drawn(random, 6, 30), 35, 6 * random.uniform());
      return (await modesOf(90, ...ambient(random), mode)).some(
        (each) =>
          each.severity === 'critical' &&
          Math.abs(each.frequencyHz / hz - 1) < 0.03 &&
          Math.abs(each.dampingRatio - damping) < 0.005,
      );
    });
    expect(found).toBeGreaterThanOrEqual(32);
  });

  it('finds a mode that grows out of the noise up to a limit', async () => {
    const found = await count('growing to a limit', async (random) => {
      const [hz, rate] = [drawn(random, 0.25, 2), drawn(random, 0.03, 0.3)];
      const limitSeconds = drawn(random, 40, 60) + 3 / rate;
      const mode = (t: number) =>
        tone(hz, 30)(t) / Math.sqrt(1 + Math.exp(2 * rate * (limitSeconds - t)));
      const modes = await modesOf(limitSeconds + 30, ...ambient(random), mode);
      return modes.some(({ instability }) => instability === 'growing');
    });
    expect(found).toBeGreaterThanOrEqual(36);
  });

  it('seldom takes forcing that builds up for a growing mode', async () => {
    const mistaken = await count('forcing called growing', async (random) => {
      const [hz, seconds, size] = [
        drawn(random, 0.2, 2),
        drawn(random, 0.3, 30),
        drawn(random, 3, 60),
      ];
      const natural = tone(hz + 0.06 * (random.uniform() - 0.5), size, 35);
      const forced = (t: number) =>
        tone(hz, size, 35)(t) - Math.exp(Math.min(0, 35 - t) / seconds) * natural(t);
      const modes = await modesOf(110, ...ambient(random), forced);
      return modes.some(({ instability }) => instability === 'growing');
    });
    expect(mistaken).toBeLessThanOrEqual(2);
  });

  it('finds modes among seven, whatever the span', async () => {
    const tally = { right: 0, wrong: 0 };
    const found = await count('seven modes, any right', async (random) => {
      const truth = [0.25, 0.37, 0.52, 0.65, 0.8, 1.05, 1.3].map((hz) => ({
        hz: hz * drawn(random, 0.96, 1.04),
        damping: drawn(random, 0.06, 0.09),
      }));
      const rings = truth.map(({ hz, damping }) =>
        ring(hz, damping, drawn(random, 4, 60), 0, 6 * random.uniform()),
      );
      const noise = [white(random, drawn(random, 0.02, 0.5)), drift(random, 30, 0.2, 10)];
      const modes = await modesOf(drawn(random, 15, 25), ...noise, ...rings);
      const right = modes.filter((each) =>
        truth.some(
          ({ hz, damping }) =>
            Math.abs(each.frequencyHz / hz - 1) < 0.04 &&
            Math.abs(each.dampingRatio - damping) < 0.025,
        ),
      ).length;
      tally.right += right;
      tally.wrong += modes.length - right;
      return right > 0;
    });
    say(JSON.stringify(tally));
    expect(found).toBeGreaterThanOrEqual(38);
  });
});

describe('transients', () => {
  // Seeds under 1,000 were used to develop the method.
  it('labels 95 % of unseen scenarios rightly', async () => {
    const results = [];
    for (let seed = 0; seed < 600; seed++) results.push(await labelScenario(100_000 + seed));
    const counts = {};
    for (const { kind, label } of results)
      counts[`${kind} as ${label}`] = (counts[`${kind} as ${label}`] ?? 0) + 1;
    const errors = results
      .filter(({ kind }) => kind !== 'normal')
      .map(({ error }) => error)
      .sort((a, b) => a - b);
    const share = results.filter(({ right }) => right).length / results.length;
    say(
      share,
      JSON.stringify(counts),
      `instant, 95th percentile ${errors[Math.floor(0.95 * errors.length)]} s`,
    );
    expect(share).toBeGreaterThanOrEqual(0.95);
  });
});
