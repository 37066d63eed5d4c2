format: metaloc-experiment/1
instances: [instance.json]
searches: [default]
seeds: 2
stop: {iterations: 1}
