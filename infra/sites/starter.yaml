# A Sunkeel site: its PMUs, and the zones that they meter.
# docs/tutorial.md shows how to fill it in, and docs/configuration-keys.md has every key.
# As it stands, "sunkeel serve simulator" plays these devices on this machine.
version: 1

# "sunkeel probe HOST:PORT --idcode N" prints a PMU's entry, and the line that it meters.
pmus:
  - id: pmu1
    host: 127.0.0.1
    port: 4712
    idcode: 1

feeders:
  - id: feeder1
    policy: adaptive
    # In shadow, Sunkeel decides and records, and sends nothing to a battery.
    # When you trust its decisions, choose Automatic in the console's Control view.
    mode: shadow
    zones:
      - id: z1
        # The metered lines that bound the zone. Power is positive into the zone.
        lines:
          - pmu: pmu1
            voltage: [VA, VB, VC]
            current: [IA, IB, IC]
        # "sunkeel commission HOST" prints this block for an inverter.
        der:
          id: der1
          pvKw: 200
          batteryKw: 200
          batteryKwh: 40
          rampLimitPercentPerMinute: 10
          # Only for the simulator, or a gateway that has no file of its own.
          # A real inverter's port is usually 502.
          inverters:
            - { role: pv, host: 127.0.0.1, port: 5020, unitId: 1 }
            - { role: battery, host: 127.0.0.1, port: 5020, unitId: 2 }
