"""How the model is solved. The modules at this level are shared by all methods."""
