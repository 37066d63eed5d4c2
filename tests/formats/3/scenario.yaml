format: mcflp-scenario/1
name: Two districts
periods: [2030, 2031]
budget: [300, 300]
services:
  - {name: care, weight: 1, capacity: 150, service_cost: 0.1, opening_cost: 200}
areas: areas.csv
sites: sites.csv
demand: demand.csv
attraction: {form: exponential, eta: 0.3, cutoff: 4}
standards:
  - {service: care, share: 0.3, by: district, from: 2031}
futures:
  - {name: flat, probability: 0.5, growth: 0}
  - {name: growing, probability: 0.5, growth: 0.2}
