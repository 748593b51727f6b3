# Three made-up PV plants on EPRI's feeder K1, together 126 % of its 4.8 MW of load.
# Each lies at the end of the three-phase main of its zone. The model is not shipped.
version: 1

zones:
  - { id: z1, line: oh_10558506, der: { bus: 20396671, pvKw: 2000 } }
  - { id: z2, line: oh_34097396, der: { bus: 10553426, pvKw: 2000 } }
  - { id: z3, line: oh_10548931, der: { bus: 34085312, pvKw: 2000 } }
