# Two batteries that are commanded, misbehave and have a curve changed, on the built-in feeder.
seconds: 1200
framesPerSecond: 4
sky: night

batteries:
  - id: north
    bus: a1
    kw: 250
    voltVar: &curve [[0.94, 44], [0.99, 0], [1.01, 0], [1.06, -44]]
  - { id: south, bus: c1, kw: 150, voltVar: *curve }

disturbances:
  - { kind: battery-ignores, atSeconds: 200, seconds: 200, batteries: [south] }
  - {
      kind: battery-rate,
      atSeconds: 300,
      batteries: [north, south],
      ratePercent: 50,
      commanded: true,
    }
  - { kind: battery-rate, atSeconds: 600, batteries: [north], ratePercent: 100 }
  - kind: volt-var
    atSeconds: 900
    batteries: [south]
    curve: [[0.91, 44], [0.96, 0], [0.98, 0], [1.03, -44]]
