# Budget shapes with all else equal: each instance under each shape, with the same building costs and total money.
format: metaloc-experiment/1
name: Budget shapes at equal costs
instances:
  suite: paper
  where: {budget_shape: constant, periods: [4, 8, 10]}  # over five periods, an oscillating budget has more money
  every: 3
  generate: {budget_shape: [constant, increasing, decreasing, oscillating], cost_scale: 20000}
searches:
  exact: {exact: {time_limit: 7200}}
compare: {factor: budget_shape, response: objective, block: instance_seed}
