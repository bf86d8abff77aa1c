"""Strategies for text that is nearly right, which reaches further than text at random."""

from hypothesis import strategies as st

from banditlab.registry import default_registry

ENTRIES = default_registry().entries
NUMERALS = st.sampled_from(
    [
        *("0", "1", "2", "3", "-1", "0.5", "1e3", "1_000", "1e-400", "1e308", "1e400", "1e30"),
        *("nan", "inf", "-inf", "snan", "1/0", "1/3", "0x10", "٣", "²", "1e9999999999999999999"),
        *("1e-999999999999", "9" * 30, "9" * 399, "9" * 5000, "0x" + "f" * 5000),
    ]
)
_SCRAPS = st.text("ab1:=,\"' \n\0é", max_size=8)


def _specs_of(entry):
    keys = [*(option.name for option in entry.options), "start", "stop", "label"]
    words = st.sampled_from(["", "none", "true", "paper", "1,2", *(e.name for e in ENTRIES)])
    options = st.dictionaries(st.sampled_from(keys), NUMERALS | words | _SCRAPS, max_size=2)
    return options.map(
        lambda found: f"{entry.name}:" + ",".join(f"{key}={text}" for key, text in found.items())
    )


SPECS = st.one_of(*map(_specs_of, ENTRIES), _SCRAPS)
