# A made-up town: every name and number here is invented. Put in your own.
# Money is in thousands a year, and x and y are kilometres. docs/scenario.md lists every key and column.
format: mcflp-scenario/1
name: Exampleton (a made-up town)
units: {money: £k, travel: km}
periods: [2027, 2028, 2029, 2030, 2031]
budget: [1500, 1700, 1900, 2100, 2300]
services:  # lowest level first: a site that offers one also offers those above it in this list
  - {name: lunch club, weight: 1, capacity: 350, service_cost: 0.15, opening_cost: 150, running_cost: 20}
  - {name: day care, weight: 5, capacity: 90, service_cost: 0.9, opening_cost: 330, running_cost: 45}
  - {name: dementia care, weight: 14, capacity: 35, service_cost: 2.2, opening_cost: 560, running_cost: 80}
areas: areas.csv
sites: sites.csv
demand: demand.csv  # the first year, and a yearly growth rate
overrides: overrides.csv
# The share of an area's people who would come to a site is exp(-eta × travel), and 0 beyond the cutoff.
# With `form: linear` and no eta, it falls evenly from everybody at the door to nobody at the cutoff.
# Choose how the shares of several sites combine. Suppose that two sites each attract 40% of an area:
#   overlap: add      Together they attract 80%, even in the same building. Plans crowd into dense places.
#   overlap: nearest  Together they attract 40%, since whoever would go to a far site would also go to a nearer one.
#                     Plans spread out. Choose this if your centres are alike. It rounds shares to tenths (steps: 10).
attraction: {form: exponential, eta: 0.6, cutoff: 3, overlap: add}
