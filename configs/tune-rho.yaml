# Tune the paper's ρ, in under two minutes: metaloc tune configs/tune-rho.yaml --workers 2
# As printed, the rule accepts nearly everything after a few dozen worse solutions, whatever ρ is.
# So the budget is 30 iterations: short enough for ρ to matter.
format: metaloc-study/1
name: The paper's ρ
search: paper
stop: {iterations: 30}
instances:
  - generate: {areas: 50, sites: 20, services: 5, periods: 10, layout: [uniform, normal, multimodal, beta], seed: [1, 2, 3, 4, 5]}
held_out:
  - generate: {areas: 50, sites: 20, services: 5, periods: 10, layout: [uniform, normal, multimodal, beta], seed: [6, 7, 8, 9, 10]}
seeds: 2
space:
  acceptance.rho: auto
trials: 10
