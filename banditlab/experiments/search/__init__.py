"""Searching for the attack that does most harm, and for the one that breaks a learner cheapest."""
