# The three zones of Seyedi, Karimi and Grijalva (2019) on the IEEE 123-node feeder.
# The ranges are those of its Table I. The buses of the DERs are Sunkeel's choice.
version: 1

zones:
  - id: z1
    line: [72, 76]
    der: { bus: 82 }
    load: { rangeKw: 20, rangeKvar: 10 }
  - id: z2
    line: [97, 197]
    der: { bus: 108 }
    load: { rangeKw: 10, rangeKvar: 4 }
  - id: z3
    line: [18, 21]
    der: { bus: 29 }
    load: { rangeKw: 5, rangeKvar: 1 }

pmus:
  - { id: substation, line: [149, 1] }
