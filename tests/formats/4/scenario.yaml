format: mcflp-scenario/1
name: Two districts
periods: [2030, 2031]
budget: [250, 100]
units: {money: £, travel: km}
services:
  - {name: care, capacity: 150, service_cost: 0.1, opening_cost: 200}
areas: areas.csv
sites: sites.csv
demand: demand.csv
groups: [district]
attraction: {form: linear, cutoff: 4, overlap: nearest, steps: 20}
