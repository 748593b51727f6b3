# A roof that may export 30 kW, and must rise slowly. What the building does not use goes into the
# battery, and the rest is curtailed. Try it:
#   sunkeel demo --der-file infra/sites/export-der.yaml --load-kw 40 --soc 0.9
der:
  id: school
  pvKw: 100
  batteryKw: 80
  batteryKwh: 20
  response: { delaySeconds: 1, lagSeconds: 0.5 }
  curtailment: { delaySeconds: 2, lagSeconds: 1 }
  rules:
    - { id: line, kind: slope, upSeconds: 360, bandKw: 10 }
    - { id: export, kind: export, limitKw: 30, toleranceKw: 1, graceSeconds: 5 }
