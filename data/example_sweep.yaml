# Every combination is one case. Run it with:
#   viscnb run --sweep example_sweep.yaml --out results --jobs 2
format: 1
notebooks: [07_blends_and_pipelines]
grid:
  temperature_c: [10, 25]
  limit_cst: [250, 350]
