# How learning and regression change the best lots: 60 units, with labour a large share of the cost.
# With a regression of 0 the lots are the economic order quantity, whatever the learning rate.
notebook: spradlin_1965
fixed:
  units: 60
  setup_cost: 50
  first_labor_cost: 200
grid:
  learning_rate: [0.7, 0.8, 0.9]
  regression: [0, 1, 2, 4]
