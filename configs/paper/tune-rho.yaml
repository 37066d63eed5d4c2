# The acceptance rule at a tenth of the paper's time, tuned on large instances and confirmed on others.
# Most runs reach the optimum in that time, so the measure is how soon they do.
format: metaloc-study/1
name: ρ at a tenth of the time
search: paper
instances: {suite: paper, where: {size: large, sites: 20, services: 5}, every: 7}
held_out: {suite: paper, where: {size: large, sites: 20, services: 10}, every: 7}
reference: {file: optima.csv, column: optimum}
stop: {cpu_time: areas * periods, target: reference}
time_scale: 0.1
measure: primal_integral
space:
  acceptance.rho: auto
  acceptance.form: [printed, falling]
trials: 8
finalists: 2
confirmation_seeds: 1
