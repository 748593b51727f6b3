# A school's roof on a small grid, whose output must follow a gentle slope. With curtailment, rises
# need no room in the battery. Try it:
#   sunkeel demo --der-file infra/sites/slope-der.yaml --soc 0.9
der:
  id: school
  pvKw: 100
  batteryKw: 80
  batteryKwh: 20
  response: { delaySeconds: 1, lagSeconds: 0.5 }
  curtailment: { delaySeconds: 2, lagSeconds: 1 }
  rules:
    - { id: line, kind: slope, upSeconds: 360, downSeconds: 720, bandKw: 10 }
