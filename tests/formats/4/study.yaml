format: metaloc-study/1
search: paper
instances: [town.json, {generate: {areas: 3, sites: 3, seed: 1}}]
held_out: {generate: {areas: 3, sites: 3, seed: 2}}
space: {acceptance.rho: auto}
stop: {iterations: 1}
runs: 20
