# Table 2: mean, standard deviation and coefficient of variation over ten runs, and a certified gap.
# Every 21st setting covers each size, layout and budget shape once.
# For the whole study: --set time_scale=1 --set instances.every=1
format: metaloc-experiment/1
name: Table 2 at a fiftieth of the time
instances: {suite: table2, every: 21}
searches:
  exact: {exact: {time_limit: 3000}}
  paper: paper
  default: {stop: {cpu_time: areas * periods / 10}}
seeds: 10
stop: {cpu_time: areas * periods}
time_scale: 0.02
