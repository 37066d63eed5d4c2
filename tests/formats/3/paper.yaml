format: metaloc-experiment/1
instances: [town.json]
searches: {paper: {extends: paper, grid: {acceptance.rho: [1, 3]}}, alns: alns}
seeds: 1
stop: {iterations: 1}
