# Switching, upstream events and PMU faults on the built-in feeder.
# sunkeel scenario events.yaml --out events
seconds: 180
framesPerSecond: 120

disturbances:
  - { kind: load, atSeconds: 10, seconds: 15, bus: b2, kw: 40, kvar: 15 }
  - { kind: motor, atSeconds: 35, bus: c2, kw: 30 }
  - { kind: capacitor, atSeconds: 50, bus: t3, kvar: 150 }
  - { kind: ringdown, atSeconds: 50, bus: t3, kw: 40, frequencyHz: 5.2, dampingRatio: 0.03 }
  - { kind: sag, atSeconds: 70, seconds: 0.15, percent: 20, phases: [a] }
  - { kind: voltage-step, atSeconds: 85, percent: -2 }
  - { kind: dropout, atSeconds: 140, seconds: 4, pmu: pmu2 }
  - { kind: clock, atSeconds: 155, seconds: 15, pmu: pmu3, driftPpm: 20 }
