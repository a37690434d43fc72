# What do life-cycle limits cost, and how far is the paper's genetic algorithm from the search?
notebook: chang_chang_chen_2004
fixed: {seed: 0}
grid:
  variant: [plain, life_cycle]
  method: [search, genetic]
  setup_learning_rate: [0.6, 0.8, 1.0]
