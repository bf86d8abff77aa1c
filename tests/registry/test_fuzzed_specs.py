"""Any spec or number gives a result or an InputError."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from banditlab import InputError, run
from banditlab.registry import default_registry
from banditlab.registry.entries import KINDS
from banditlab.registry.specs import format_spec, parse_spec
from banditlab.text import real_number, whole_number
from tests.fuzzing import NUMERALS, SPECS


@given(SPECS | st.text())
def test_any_spec_is_refused_or_reads_back_as_itself(spec):
    registry = default_registry()
    for kind in KINDS:
        try:
            component = registry.create(kind, spec)
        except InputError:
            continue
        full = registry.spec(component, defaults=True)
        assert registry.spec(registry.create(kind, full), defaults=True) == full


@given(st.dictionaries(st.sampled_from(["a", "b_1"]), st.text("a=,:\"' \n1")))
def test_any_options_read_back_as_themselves(options):
    assert parse_spec(format_spec("name", options)) == ("name", options)


@given(NUMERALS | st.text() | st.integers() | st.floats() | st.fractions())
def test_any_number_is_refused_or_in_range(value):
    with suppress(InputError):
        assert 1 <= whole_number(value, "It", 1, 10**18) <= 10**18
    with suppress(InputError):
        assert abs(real_number(value, "It")) < float("inf")


@pytest.mark.parametrize("term", ["horizon", "budget", "seeds"])
def test_an_integer_too_long_to_print_is_refused(term):
    with pytest.raises(InputError, match="thousands of digits"):
        run("cube", "sbe", **{term: 10**5000})


def test_a_long_spec_does_not_hang_the_parser():
    gap = " " * 200_000
    assert parse_spec(f"a:b=c{gap}d,{gap}e=f{gap}") == ("a", {"b": f"c{gap}d", "e": "f"})
