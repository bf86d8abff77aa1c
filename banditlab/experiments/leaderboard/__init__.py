"""The benchmark: a fixed suite, and the stored standings of our own learners on it."""
