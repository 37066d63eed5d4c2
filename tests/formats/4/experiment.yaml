format: metaloc-experiment/1
instances: [town.json, scenario.yaml]
searches: [default]
seeds: 1
stop: {iterations: 1}
