"""How `solve` finds its lots. docs/models/dynamic.md has the proofs."""
