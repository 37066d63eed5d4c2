# Design a search for the suite `hard` from all the components that are registered, in about 5 minutes on two cores:
#   metaloc tune configs/design-hard.yaml --workers 2
# That is a small budget for so large a space. Raise it with --runs, and the time limit with --set time_scale=10.
format: metaloc-study/1
name: A search for the suite hard
search: default
stop: {cpu_time: 1}
instances: {suite: hard}
runs: 300
space:
  initialiser: auto
  moves: {most: 2}
  perturbations: {most: 3}
  neighbourhoods: auto
  selection: auto
  acceptance: auto
