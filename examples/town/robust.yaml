# scenario.yaml again, with a standard of access for each district and three futures.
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
attraction: {form: exponential, eta: 0.6, cutoff: 3, overlap: add}  # or nearest: see scenario.yaml
standards:
  - {service: day care, share: 0.4, by: district, from: 2030}
futures:
  - {name: as forecast, probability: 0.5}
  - {name: no growth, probability: 0.2, growth: 0}
  - {name: lean years, probability: 0.3, growth: 0.06, budget: [1500, 1500, 1600, 1700, 1800]}
aim: expected  # or regret
