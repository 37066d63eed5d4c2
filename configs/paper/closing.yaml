# Figure 7: consistent against inconsistent service on four 40-node cases, with closing at half the cost of opening.
# The paper's formulation has no presolve, so nothing stops it from closing sites.
format: metaloc-experiment/1
name: Consistent against inconsistent service
time_scale: 0.005  # of the paper's two hours
instances:
  - generate:
      areas: 40
      sites: 40
      sites_at_areas: true
      services: 3
      periods: 6
      layout: [normal, uniform, beta, multimodal]
      closing_share: [null, 0.5]
searches:
  tight: {exact: {formulation: tight, time_limit: 7200}}
  paper: {exact: {formulation: paper, time_limit: 7200}}
compare: {factor: closing, response: objective, block: layout, where: {search: tight}}
