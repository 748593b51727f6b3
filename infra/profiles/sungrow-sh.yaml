# Sungrow's manual counts registers from 1, so its numbers are one higher than these.
# The inverter's own LAN port and RS-485 answer faster than a WiNet-S dongle.
name: Sungrow SH
link: { timeoutSeconds: 5, gapMs: 50 }
lowWordFirst: true
readAcross: 20

pvWatts: [{ address: 5016, table: input, type: uint32 }]
# Old firmware gives only the size. Bit 1 of the running state means charging.
batteryWatts:
  - { address: 13021, table: input, type: int16, negativeWhen: { address: 13000, bit: 1 } }
socPercent: [{ address: 13022, table: input, type: uint16, factor: 0.1 }]

# 13049 is the mode: 0 is its own control, and 3 an external controller's.
# 13050 is the command: 0xAA charge, 0xBB discharge, 0xCC rest. 13051 is the power.
take:
  - { address: 13050, type: uint16, function: 6, value: 0xCC, ifChanged: true }
  - { address: 13049, type: uint16, function: 6, value: 3, ifChanged: true }
charge:
  - { address: 13051, type: uint16, function: 6, value: absWatts, ifChanged: true }
  - { address: 13050, type: uint16, function: 6, value: 0xAA, ifChanged: true }
discharge:
  - { address: 13051, type: uint16, function: 6, value: absWatts, ifChanged: true }
  - { address: 13050, type: uint16, function: 6, value: 0xBB, ifChanged: true }
idle:
  - { address: 13050, type: uint16, function: 6, value: 0xCC, ifChanged: true }
# The heartbeat counts down from the seconds written, and then the mode goes back to 0.
keepAlive:
  - { address: 13049, type: uint16, function: 6, value: 3, ifChanged: true }
  - { address: 13079, type: uint16, function: 6, value: 20 }
release:
  - { address: 13049, type: uint16, function: 6, value: 0, asFound: true, ifChanged: true }
  - { address: 13050, type: uint16, function: 6, value: 0xCC, asFound: true, ifChanged: true }
  - { address: 13051, type: uint16, function: 6, value: 0, asFound: true, ifChanged: true }

watchdogSeconds: 20
refreshSeconds: 8
deadbandKw: 0.05
