# A Sunkeel site. Every key is described in docs/configuration.md.
# Check this file with: sunkeel check site.yaml
version: 1

# "sunkeel probe HOST:PORT --idcode N" prints an entry for a device, with its channel names.
pmus:
  - id: pmu1
    host: 127.0.0.1
    port: 4712
    idcode: 1

feeders:
  - id: feeder1
    policy: adaptive
    # In shadow, Sunkeel decides and records, and sends nothing to a battery.
    # When you trust its decisions, set automatic here or over REST.
    mode: shadow
    zones:
      - id: z1
        # The metered lines that bound the zone. Power is positive into the zone.
        lines:
          - pmu: pmu1
            voltage: [VA, VB, VC]
            current: [IA, IB, IC]
        der:
          id: der1
          pvKw: 200
          batteryKw: 200
          batteryKwh: 40
          rampLimitPercentPerMinute: 10
          # Only for Sunkeel's own gateway ("sunkeel serve gateway").
          sunspec:
            pv: { host: 127.0.0.1, port: 502, unitId: 1 }
            battery: { host: 127.0.0.1, port: 502, unitId: 2 }
