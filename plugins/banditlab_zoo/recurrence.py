"""Refusing an attack on particular actions where no action comes up twice."""

from banditlab import InputError, View


def require_recurring(view: View, name: str) -> None:
    """Say that an adversary makes no sense on offers whose actions are all new."""
    if not view.recurring:
        raise InputError(
            f"{name} aims at particular actions, which makes no sense where every offer is new."
        )
