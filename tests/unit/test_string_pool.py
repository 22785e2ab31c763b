from hypothesis import given
from hypothesis import strategies as st

from fabstaff.forecasting.log.string_pool import StringPool


class Crowded(str):
    """A name whose hash is its own, but falls into the same slot as every other."""

    def __hash__(self):
        return int(self) << 32


NAMES = st.lists(st.integers(1, 9).map(str) | st.integers(11, 19).map(Crowded), max_size=6)


@given(st.lists(st.tuples(NAMES, NAMES, st.booleans())))
def test_find_agrees_with_the_dict_while_codes_are_given_freed_and_used_again(steps):
    pool = StringPool("")
    for added, sought, frees in steps:
        pool.encode(added)
        assert pool.find(sought).tolist() == [pool.get(name, -1) for name in sought]
        if frees:
            pool.free([pool[name] for name in sought if name in pool])
