# The optima of Table 1's 768 instances, which optima.csv holds for the other configs.
# With them, section 6: which budget shape and which layout serve the most, by Scheffé's test.
format: metaloc-experiment/1
name: Budget shapes and layouts
instances: {suite: paper}
searches:
  exact: {exact: {time_limit: 7200}}
compare:
  - {factor: budget_shape, response: objective, block: [areas, sites, services, periods, capacitated, layout]}
  - {factor: layout, response: objective, block: [areas, sites, services, periods, capacitated, budget_shape]}
  - {factor: budget_shape, response: objective, block: [areas, sites, services, periods, layout], where: {capacitated: true}}
  - {factor: layout, response: objective, block: [areas, sites, services, periods, budget_shape], where: {capacitated: true}}
