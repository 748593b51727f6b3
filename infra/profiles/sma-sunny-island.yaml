# A battery inverter, so the DER also needs its PV inverter or a meter.
# Its Modbus TCP server must be switched on. Its SunSpec unit (126) ignores writes to model 124.
name: SMA Sunny Island
link: { unitId: 3, timeoutSeconds: 5 }

# In standby it gives no power.
batteryWatts: [{ address: 30775, type: int32, absent: 0x80000000, whenAbsent: zero }]
socPercent: [{ address: 30845, type: uint32, absent: 0xFFFFFFFF }]

set: [{ address: 40149, type: int32, value: watts }]
# 802 takes control, and 803 gives it back. Neither register can be read.
keepAlive: [{ address: 40151, type: uint32, value: 802 }]
release: [{ address: 40151, type: uint32, value: 803 }]

# Whether and when it drops a set-point is not confirmed. State watchdogSeconds in the site file,
# and prove it with "sunkeel commission --move".
watchdogSeconds: none
refreshSeconds: 10
deadbandKw: 0.05
