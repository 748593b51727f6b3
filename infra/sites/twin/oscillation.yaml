# A forced oscillation with odd harmonics, over two natural modes, on the built-in feeder.
seconds: 600
framesPerSecond: 30

ambient:
  modes:
    - { frequencyHz: 0.37, dampingRatio: 0.05, percent: 0.02 }
    - { frequencyHz: 0.68, dampingRatio: 0.07, percent: 0.01 }

disturbances:
  - kind: oscillation
    atSeconds: 300
    seconds: 180
    bus: b2
    kw: 4
    frequencyHz: 1.3
    harmonics:
      - { order: 3, share: 0.33 }
      - { order: 5, share: 0.2 }
