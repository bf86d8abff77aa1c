"""A user's program, in which mypy must reject each marked line."""

import banditlab
from banditlab_sbe import SBE


class NoGenerator:
    def start(self, setting: banditlab.Setting) -> banditlab.Policy:
        raise NotImplementedError


banditlab.run("cube", NoGenerator())  # rejected
banditlab.run("cube", SBE(), threat="mild")  # rejected
banditlab.run("cube", SBE(), max_shift="far")  # rejected
banditlab.breakdown("cube", SBE(), budget=1.0)  # rejected
banditlab.simulat  # noqa: B018  # rejected
