extends: victron-ess
name: Victron ESS, three phases

addToSetpointWatts:
  - { unitId: 100, address: 850, type: uint16 }
  - { address: 23, type: int16, factor: -10 }
  - { address: 24, type: int16, factor: -10 }
  - { address: 25, type: int16, factor: -10 }

set:
  - { address: 37, type: int16, value: watts, factor: -0.33333 }
  - { address: 40, type: int16, value: watts, factor: -0.33333 }
  - { address: 41, type: int16, value: watts, factor: -0.33333, withPrevious: true }
