# The grid for ρ under the three readings of the acceptance rule, on every 31st instance of Table 1.
format: metaloc-experiment/1
name: The grid for ρ
instances: {suite: paper, every: 31}
reference: {file: optima.csv, column: optimum}
stop: {cpu_time: areas * periods, target: reference}
time_scale: 0.01
searches:
  printed: {extends: paper, grid: &rho {acceptance.rho: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}}
  reset: {extends: paper, acceptance.reset: true, grid: *rho}
  falling: {extends: paper, acceptance.form: falling, grid: *rho}
compare:  # nearly every run reaches the optimum, so the tests are of how soon
  - {factor: acceptance.rho, response: primal_integral, where: {base_search: printed}}
  - {factor: acceptance.rho, response: primal_integral, where: {base_search: reset}}
  - {factor: acceptance.rho, response: primal_integral, where: {base_search: falling}}
  - {factor: base_search, response: primal_integral}
