# No significant difference from the default on 1 held-out instance (too few results for a test). best.yaml holds the
# default. Hold out six or more instances to find out.
format: metaloc-run/1
plugins: []
search:
  extends: paper
