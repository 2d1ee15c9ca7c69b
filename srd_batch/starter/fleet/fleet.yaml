# Run this with: srd-batch run fleet.yaml
# 249 medium-voltage feeders from SimBench 1.6.3, ODbL 1.0: University of Kassel, TU Dortmund,
# RWTH Aachen and Fraunhofer IEE. They are benchmark grids, with their open ties left out.
# Their lines, lengths and loads are SimBench's. Every other number here is our own assumption.
networks:
  feeders:
    path: feeders.csv
    split: feeder               # one network for each value of this column
    fill:
      w: 0.2*length_km          # hours out in a year: 0.05 faults per km, of 4 hours each
      u: 3*w                    # a line that is neglected is out three times as long
      c: length_km              # a longer line is harder to bring that far
      probability: 0.1          # a line has such a year once in ten
      h: 20000*length_km        # what it costs to renew
    events: each                # each line alone
# `demand` is the load in kW. So the SRD is the energy that is not supplied, in kWh a year.
on_fault: skip                  # a faulty feeder is set aside and named
pool: true                      # also all the feeders as one, under one budget
grid:
  - norm: [linf, bottleneck]
    N: [1, 2, 4]                # at most so many lines get worse
    K: [25%, 100%]
    D: [10%]
  - B: [2%, 10%, 25%]           # what to renew first
money: {per_w: 10, unit: euros, years: 30, discount: 3%}      # for each kWh that is not supplied
vary:                           # what if we assumed otherwise?
  fill.w: [0.2*length_km, 0.1*length_km+0.1]    # or faults at each joint too
  fill.u: [3*w, 5*w]
uncertainty:                    # what if the data is off? One factor for many rows at once
  samples: 8
  demand: {lognormal: 0.2, shared: {by: substation}}
  w: {lognormal: 0.3, shared: {by: kind}}       # all cables together, and all overhead lines
  room: {uniform: [0.7, 1.3], shared: all}
measured_in: {w: hours a year, demand: kW}
