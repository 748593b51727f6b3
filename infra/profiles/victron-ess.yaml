# A MultiPlus or Quattro with the ESS assistant, behind a GX device with Modbus TCP switched on.
# unitId is the VE.Bus system's, which the GX device lists: 227 on a Cerbo GX. Unit 100 is the whole system.
name: Victron ESS, one phase
link: { unitId: 227 }

pvWatts:
  # On the AC output and on the AC input, for each phase.
  - { unitId: 100, address: 808, type: uint16 }
  - { unitId: 100, address: 809, type: uint16 }
  - { unitId: 100, address: 810, type: uint16 }
  - { unitId: 100, address: 811, type: uint16 }
  - { unitId: 100, address: 812, type: uint16 }
  - { unitId: 100, address: 813, type: uint16 }
  # On the DC side.
  - { unitId: 100, address: 850, type: uint16 }
batteryWatts: [{ unitId: 100, address: 842, type: int16, factor: -1 }]
socPercent: [{ unitId: 100, address: 843, type: uint16 }]

# The set-point is the power at the AC input, so PV on the DC side and the AC output pass through it.
addToSetpointWatts:
  - { unitId: 100, address: 850, type: uint16 }
  - { address: 23, type: int16, factor: -10 }

# ESS mode 3 is external control. It is kept in flash memory.
take: [{ unitId: 100, address: 2902, type: uint16, value: 3, ifChanged: true }]
set: [{ address: 37, type: int16, value: watts, factor: -1 }]
release: [{ unitId: 100, address: 2902, type: uint16, value: 1, asFound: true, ifChanged: true }]

# Then it passes the grid through, with the battery idle. Owners report that it may do so after 10 s.
watchdogSeconds: 60
refreshSeconds: 4
deadbandKw: 0.02
