# Where does each rule of thumb win? Compare curs_excess_percent with mins_excess_percent.
# The other data are those of the paper's example, which are the notebook's defaults.
notebook: rachamadugu_schriber_1995
fixed:
  first_setup_cost: 310
grid:
  setup_learning_rate: [0.6, 0.8, 0.9, 0.95]
  min_setup_cost: [31, 93, 186]
