# Table 1's 768 instances: gaps by class, the share solved, and Figures 5 and 6.
# A run ends early at its instance's optimum, which changes no gap.
format: metaloc-experiment/1
name: Table 1 at a tenth of the time
instances: {suite: paper}
reference: {file: optima.csv, column: optimum}
searches: [paper, default]
stop: {cpu_time: areas * periods, target: reference}
time_scale: 0.1
group_by: [size, [areas, sites], layout]
