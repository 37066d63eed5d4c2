# Readings of the paper's section 4, each with one change to `paper`, on a sample of Table 1's large instances.
format: metaloc-experiment/1
name: Readings of the paper's search
instances: {suite: paper, where: {size: large}, every: 11}
reference: {file: optima.csv, column: optimum}
stop: {cpu_time: areas * periods, target: reference}
time_scale: 0.005
searches:
  paper: paper
  start lowers any overspent period: {extends: paper, initialiser.period: any_overspent}
  start lowers every period: {extends: paper, initialiser.period: every}
  one neighbour:
    {extends: paper, moves.service_initiation.tries: 1, moves.down_sizing.tries: 1, moves.up_sizing.tries: 1}
  four times the neighbours:
    {extends: paper, moves.service_initiation.tries: 8, moves.down_sizing.tries: 160, moves.up_sizing.tries: 80}
  one step a move:
    {extends: paper, moves.service_initiation.repeat: false, moves.down_sizing.repeat: false, moves.up_sizing.repeat: false}
  moves once in sequence: {extends: paper, after_improvement: next}
  one improving move: {extends: paper, after_improvement: stop}
  down-sizing after each opening: {extends: paper, moves.service_initiation.then_down: true, moves.up_sizing.then_down: true}
  rows sorted: {extends: paper, moves.service_initiation.rows: sorted}
  rows drawn whole: {extends: paper, moves.service_initiation.rows: whole}
  rows flat: {extends: paper, moves.service_initiation.rows: flat}
  levels by one: {extends: paper, moves.down_sizing.by: one, moves.up_sizing.by: one}
  later periods stay: {extends: paper, moves.down_sizing.onwards: false}
  penalty 1: {extends: paper, penalty: 1}
  nearest allocation: {extends: paper, allocation: nearest}
