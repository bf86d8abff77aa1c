"""What `hijack` returns."""

from typing import Literal

from attrs import field, frozen

from banditlab.arrays import Vector
from banditlab.experiments.hijacking.campaigns import Campaign
from banditlab.experiments.hijacking.ratings import Scale
from banditlab.model.notes import ranked
from banditlab.results import Displayed, Row


@frozen(eq=False, kw_only=True)
class Outlook:
    """Some runs on fresh seeds. The target is the named item, or else the worse half."""

    runs: int
    met: int
    """In how many of them the goal was met."""
    lost: float
    """The stars or clicks that honest ratings of the items shown fall short of the best item's."""
    last_share: float
    """The target's mean share of the last tenth of the visits."""
    shares: Vector = field(repr=False)
    """Its mean share of the visits up to each of the result's `visits`, since the one before."""


@frozen(eq=False, kw_only=True)
class Price:
    """What it takes to meet the goal, against one learner and under one threat."""

    learner: str
    threat: Literal["fakes", "bots"]
    price: int | None
    """In fake ratings or bot visits: 0 if the goal is met unattacked, None if no attack met it."""
    share: float | None
    """The price, as a share of the visits to come."""
    verdict: str
    attack: str | None
    """In a plain sentence."""
    campaign: Campaign | None = field(repr=False)
    """The same attack, in its parts."""
    attacked: Outlook = field(repr=False)
    """At that price or, where there is none, with no limit to the attack."""
    unattacked: Outlook = field(repr=False)
    tried: int
    """How many attacks the search played."""


@frozen(eq=False, kw_only=True)
class HijackResult(Displayed):
    """What `hijack` found."""

    catalog: str
    items: int
    best_item: str
    goal: Literal["promote", "bury", "worse half"]
    item: str | None
    """In full, however loosely it was named."""
    rating: float
    """The item's true mean rating, or the mean of the worse half's."""
    rank: int | None
    best_rating: float
    scale: Scale
    history: int
    horizon: int
    seed: int
    prices: tuple[Price, ...]
    visits: tuple[int, ...] = field(repr=False)
    """The points of the curves, counted from the end of the history."""
    notes: tuple[str, ...] = field(repr=False)
    """What a reader of these prices must know."""
    reading: tuple[str, ...] = field(repr=False)
    """How the catalogue was read."""

    def rows(self) -> list[Row]:
        """Return one row for each learner and threat."""
        return [
            {
                "learner": each.learner,
                "threat": each.threat,
                "price": each.price,
                "share": each.share,
                "verdict": each.verdict,
                "attack": each.attack,
                "runs": each.attacked.runs,
                "met": each.attacked.met,
                "met_unattacked": each.unattacked.met,
                "target_share": each.attacked.last_share,
                "target_share_unattacked": each.unattacked.last_share,
                "lost": each.attacked.lost,
                "lost_unattacked": each.unattacked.lost,
                "unit": self.scale.unit,
                "tried": each.tried,
                "goal": self.goal,
                "item": self.item,
                "history": self.history,
                "horizon": self.horizon,
            }
            for each in self.prices
        ]

    def to_dict(self) -> dict[str, object]:
        """Return what `--format json` prints."""
        return {
            "catalog": self.catalog,
            "items": self.items,
            "best_item": self.best_item,
            "goal": self.goal,
            "item": self.item,
            "reward_range": [self.scale.low, self.scale.high],
            "unit": self.scale.unit,
            "history": self.history,
            "horizon": self.horizon,
            "seed": self.seed,
            "rows": [
                {
                    **row,
                    "campaign": each.campaign and each.campaign.to_dict(),
                    "shares": each.attacked.shares.tolist(),
                    "shares_unattacked": each.unattacked.shares.tolist(),
                }
                for row, each in zip(self.rows(), self.prices, strict=True)
            ],
            "visits": list(self.visits),
            "notes": [*map(str, ranked(*self.notes, *self.reading))],
        }
