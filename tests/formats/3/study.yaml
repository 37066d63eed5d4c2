format: metaloc-study/1
search: paper
instances: [town.json]
held_out: {generate: {areas: 3, sites: 3}}
space: {acceptance.rho: auto}
stop: {iterations: 1}
confirmation_seeds: 2
