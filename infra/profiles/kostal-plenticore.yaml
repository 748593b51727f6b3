# An installer must switch on "external battery management via Modbus", and set its time-out.
# Give that time-out as watchdogSeconds in the site file if it is not 30 s.
name: Kostal Plenticore
link: { port: 1502, unitId: 71, timeoutSeconds: 5 }
# The inverter's factory setting, which it calls little-endian. It does not apply to SunSpec models.
lowWordFirst: true

pvWatts: [{ model: 160, point: DCW }]
batteryWatts: [{ model: 802, point: W }]
socPercent: [{ model: 802, point: SoC }]

set: [{ address: 1034, type: float32, value: watts }]
# It has no switch: it returns to its own control when its time-out has passed.
release: [{ address: 1034, type: float32, value: 0 }]

watchdogSeconds: 30
refreshSeconds: 10
deadbandKw: 0.05
