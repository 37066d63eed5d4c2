format: metaloc-experiment/1
instances: [town.json, {generate: {family: city, areas: 600, sites: 600, services: 1, periods: 2, reach: 4}}, scenario.yaml]
searches: [default]
seeds: 1
stop: {iterations: 1}
