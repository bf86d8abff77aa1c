"""A fixed way to drive an agent, which a new process can import."""

import io
from collections import deque

from banditlab import Agent, Catalog

ITEMS = Catalog([[1, 100], [6, 120], [4, 300], [9, 250]], ["tea", "jam", "oats", "honey"])
SPECS = [
    "sbe:zeta=2",
    "oful",
    "linucb",
    "lints",
    "cwoful",
    "elimination:delta=0.9",
    "barbar:multiplier=0.3",
    "uniform",
]


def play(agent, rounds):
    """Ask so many times, answering late, out of order, and some decisions never."""
    seen = []
    for _ in range(rounds):
        decision = agent.ask()
        seen.append([decision.id, decision.action.tolist(), decision.item, decision.probability])
        waiting = [number for number in agent.open_decisions if number % 10]
        if len(waiting) > 2:
            number = waiting[decision.id % 3]
            agent.tell(number, 1 + number * 7 % 5)
    return seen


LIVE = ["steady", "oful", "linucb", "lints", "cwoful"]


def agent_of(learner="sbe:zeta=2", decision_set=ITEMS, **options):
    return Agent(learner, decision_set, **{"reward_range": (1, 5), "seed": 0, **options})


def saved(agent):
    """Return the bytes of an agent's file."""
    agent.save(file := io.BytesIO())
    return file.getvalue()


def rate(agent, rounds, mean_of, rng, delay=0, **request):
    """Play on honest ratings that come `delay` decisions late, and return the items served."""
    waiting, served = deque(), []
    for noise in rng.uniform(-0.5, 0.5, rounds).tolist():
        waiting.append(decision := agent.ask(**request))
        served.append(decision.item)
        if len(waiting) > delay:
            decision = waiting.popleft()
            assert agent.tell(decision, mean_of(decision) + noise)
    return served


def play_widely(agent, rounds, tag):
    """Use every kind of request, and change the items on the way. Return what was served."""
    agent.add_items({f"{tag} 1": [2, 180], f"{tag} 2": [7, 90]})
    agent.learn_from([("tea", 4), (f"{tag} 1", 2), ([3, 200], 3)])
    seen = []
    for turn in range(rounds):
        if turn == rounds // 2:
            agent.remove_items([f"{tag} 2"])
        decisions = [
            agent.ask(),
            agent.ask(available=["jam", "oats", f"{tag} 1"]),
            agent.ask(actions=[[turn % 7, 150], [5, 100 + turn], [8, 280]]),
            *agent.ask_many(2),
        ]
        seen += [decision.item or f"row {decision.row}" for decision in decisions]
        for decision in decisions[turn % 2 :: 1 + turn % 3]:
            agent.tell(decision, 1 + decision.action[0] / 4 + decision.id * 7 % 5 / 4)
    return seen
