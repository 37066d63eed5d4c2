format: metaloc-experiment/1
problem: pmedian
instances: [pmed.txt]
searches: [default]
seeds: 2
stop: {iterations: 1}
