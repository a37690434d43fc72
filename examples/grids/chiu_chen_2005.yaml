# The 405 test problems of Chiu & Chen (2005), Section 5. Their means are the paper's Table 4.
# The times and costs are those of the paper's example, which are the notebook's defaults.
notebook: chiu_chen_2005
grid:
  setup_learning_rate: [0.6, 0.8, 1.0]
  setup_forgetting: [0, 0.5, 1]
  unit_learning_rate: [0.6, 0.8, 1.0]
  unit_forgetting: [0, 0.5, 1]
  demand:
    - [15, 10, 5, 5, 10, 15]    # I: early and late
    - [5, 10, 15, 15, 10, 5]    # II: in the middle
    - [10, 10, 10, 10, 10, 10]  # III: level
    - [15, 15, 10, 10, 5, 5]    # IV: falling
    - [5, 5, 10, 10, 15, 15]    # V: rising
