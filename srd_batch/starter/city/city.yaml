# Run this with: srd-batch run city.yaml
# Central Helsinki's streets and places: © OpenStreetMap contributors, ODbL 1.0.
# The trips and all prices are assumed, and the floods are made up.
networks:
  helsinki:
    path: streets.geojson
    columns: {w: seconds}       # the time to drive along each line, at the speed limit
    nodes: places.geojson       # 74 schools, clinics, hotels and the like
    trips: all                  # one from each place to each other
    closures: true              # a road that fails is closed, and traffic diverts
    cutoff: 900                 # a trip of more than 15 minutes counts as cut off
    events: floods.geojson
    fill: {h: 150*length, repair: 60*length}    # per metre: to wall a street off, and to mend it
upgrade: roads                  # a road fails from junction to junction, in both directions
grid:
  - N: [1, 2, 3]                # the worst one, two and three roads together
    protect: [0, 1]             # as things are, and with the best road protected
  - B: {from: 0%, to: 100%, step: 10%}          # what each budget saves from the floods
money: {per_w: 0.005, per_day: 80, unit: euros, years: 30, discount: 3%}    # 18 euros an hour
measured_in: {w: seconds}
outputs: [results, plans, criticality, events, impacts, hardening]
# What if the data is off? A shared factor is one error in all the roads, or trips, at once.
# uncertainty: {samples: 20, w: {lognormal: 0.1, shared: all}, demand: {lognormal: 0.2, shared: all}}
