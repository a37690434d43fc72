"""The model as a mixed-integer linear programme, and the methods built on it."""
