"""The contract: problems, protocols, and the values that pass between components."""
