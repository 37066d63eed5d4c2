# Design a search for the suite `hard` from all the components that are registered. About 20 minutes on two cores:
#   metaloc tune configs/design-hard.yaml --workers 2
format: metaloc-study/1
name: A search for the suite hard
search: default
stop: {cpu_time: 2}
instances: {suite: hard}
runs: 1000
space:
  initialiser: auto
  moves: {most: 2}
  perturbations: {most: 2}
  neighbourhoods: auto
  acceptance: auto
