"""The passes over arrays, against plain Python."""

from itertools import groupby

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irradia import arrays, columns_of
from irradia.threads import prefetched


@given(st.lists(st.sampled_from([0.0, 1.0, 2.5, np.nan]), min_size=1, max_size=40), st.integers(2, 4))
def test_runs_do_not_depend_on_the_blocks(numbers, fewest):
    values = np.array(numbers)
    runs = [list(run) for _, run in groupby(values)]  # each NaN is a run of its own
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arrays, "_BLOCK", 3)
        starts = arrays.run_starts(values)
        assert np.diff(starts, append=len(values)).tolist() == list(map(len, runs))
        assert arrays.sums_of_runs(values, starts).tolist() == list(map(np.nansum, runs))
        assert arrays.long_runs(values, fewest).tolist() == [len(run) >= fewest for run in runs for _ in run]


@pytest.mark.parametrize("rows", [1, 500])
@pytest.mark.parametrize("kind", [float, bool])
def test_columns_keep_their_values_and_their_kind(rows, kind):
    table = pd.DataFrame({"a": np.arange(rows) / 3, "b": np.ones(rows, kind)})
    columns = columns_of(table, "b", "a")
    pd.testing.assert_frame_equal(arrays.table_of(columns, table.index), table[["b", "a"]])


def test_prefetching_keeps_the_order_looks_only_so_far_and_passes_on_an_error():
    made = []

    def items():
        for number in range(6):
            made.append(number)
            yield number
        raise KeyError("the seventh")

    coming = prefetched(items(), 2)
    assert next(coming) == 0
    assert len(made) <= 3
    assert [next(coming) for _ in range(5)] == [1, 2, 3, 4, 5]
    with pytest.raises(KeyError, match="seventh"):
        next(coming)
