"""Noise models, and the exact samplers behind them."""

from banditlab.noise.models import (
    BernoulliNoise,
    GaussianNoise,
    NoNoise,
    StudentNoise,
    UniformNoise,
)

__all__ = ["BernoulliNoise", "GaussianNoise", "NoNoise", "StudentNoise", "UniformNoise"]
