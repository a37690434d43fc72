# What each mistake costs a new crew, by the true law, the learning rate and the price of material.
# A first unit takes 60 in labour, so labour is 10%, 60% and about 90% of its cost.
notebook: when_learning_matters
grid:
  law: [all_units, remembered, decay]
  unit_learning_rate: [0.7, 0.8, 0.9]
  material_cost: [540, 40, 7]
