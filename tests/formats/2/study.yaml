format: metaloc-study/1
search: default
instances: [instance.json]
held_out: {generate: {areas: 3, sites: 3}}
space: {perturbations.rebuild.bans: auto}
stop: {iterations: 1}
confirmation_seeds: 2
