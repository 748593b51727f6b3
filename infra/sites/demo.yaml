# The simulated site of compose's demo profile. The host "simulator" is a container.
version: 1

pmus:
  - { id: pmu1, host: simulator, port: 4721, idcode: 1 }
  - { id: pmu2, host: simulator, port: 4722, idcode: 2 }
  - { id: pmu3, host: simulator, port: 4723, idcode: 3 }

feeders:
  - id: demo
    policy: adaptive
    mode: automatic
    zones:
      - id: z1
        lines:
          - { pmu: pmu1, voltage: [VA, VB, VC], current: [IA, IB, IC] }
        der:
          id: der1
          pvKw: 200
          batteryKw: 200
          batteryKwh: 40
          sunspec:
            pv: { host: simulator, port: 5021, unitId: 1 }
            battery: { host: simulator, port: 5021, unitId: 2 }
      - id: z2
        lines:
          - { pmu: pmu2, voltage: [VA, VB, VC], current: [IA, IB, IC] }
        der:
          id: der2
          pvKw: 200
          batteryKw: 200
          batteryKwh: 40
          sunspec:
            pv: { host: simulator, port: 5022, unitId: 1 }
            battery: { host: simulator, port: 5022, unitId: 2 }
      - id: z3
        lines:
          - { pmu: pmu3, voltage: [VA, VB, VC], current: [IA, IB, IC] }
        der:
          id: der3
          pvKw: 200
          batteryKw: 200
          batteryKwh: 40
          sunspec:
            pv: { host: simulator, port: 5023, unitId: 1 }
            battery: { host: simulator, port: 5023, unitId: 2 }
