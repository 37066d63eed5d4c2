# Tune the default search for towns on some with many sites, where it has room left. About 10 minutes of time limits on two cores:
#   metaloc tune configs/tune-default.yaml --workers 2
format: metaloc-study/1
name: The search for towns
search: town
stop: {time: 2}
instances:
  - generate: {family: crowded, areas: 300, sites: 100, periods: 6, cutoff: 15, layout: [uniform, multimodal], seed: [1, 2, 3, 4, 5]}
held_out:
  - generate: {family: crowded, areas: 300, sites: 100, periods: 6, cutoff: 15, layout: [uniform, multimodal], seed: [6, 7, 8, 9, 10]}
space:
  perturbations.rebuild.sites: auto
  perturbations.rebuild.width: auto
  perturbations.rebuild.bans: auto
  perturbations.rebuild.greed: auto
  acceptance: [better, annealing, late_acceptance]
  acceptance.length: {low: 2, high: 50, log: true}
runs: 600
