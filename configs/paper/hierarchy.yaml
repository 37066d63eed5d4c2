# With the paper's costs, do lower levels or closing ever gain anything? On every 11th small instance of Table 1,
# the paper's formulation may use both, while the tight one's presolve rules both out. Equal optima mean no.
format: metaloc-experiment/1
name: Is the hierarchy idle?
time_scale: 0.005  # of the paper's two hours
instances: {suite: paper, where: {size: small}, every: 11, generate: {closing_share: 0.5}}
searches:
  tight: {exact: {formulation: tight, time_limit: 7200}}
  paper: {exact: {formulation: paper, time_limit: 7200, warm_start: false}}
