# Three made-up PV plants on the IEEE 8500-node feeder, together 28 % of its 10.8 MW of load.
# Each lies at the end of the three-phase main of its zone. The model is not shipped.
version: 1

zones:
  - { id: z1, line: ln5799561-1, der: { bus: m1026328, pvKw: 1000 } }
  - { id: z2, line: ln6108141-1, der: { bus: m1069311, pvKw: 1000 } }
  - { id: z3, line: ln6259996-1, der: { bus: m1026907, pvKw: 1000 } }
