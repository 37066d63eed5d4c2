format: pmedian/1
points: points.csv
medians: 2
