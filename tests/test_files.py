import io

import pandas as pd
import pytest

import kermack as km
from kermack.files import atomic_text, write_csv


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "runs.csv"
    path.write_text("old")

    def write_half():
        with atomic_text(path) as stream:
            stream.write("new")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_half()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("runs.csv", "old")]


def test_an_input_is_not_overwritten_through_a_link(tmp_path):
    source = tmp_path / "cases.csv"
    source.write_text("precious")
    (tmp_path / "link.csv").symlink_to(source)
    with (
        pytest.raises(km.InputError, match="is an input"),
        atomic_text(tmp_path / "link.csv", inputs=[source]),
    ):
        pass
    assert source.read_text() == "precious"


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_text_in_a_table_never_becomes_a_formula(dtype):
    stream = io.StringIO()
    write_csv(
        pd.DataFrame({"=A1": pd.Series(["=1+1", "North"], dtype=dtype), "n": [-1, 2]}), stream
    )
    assert stream.getvalue() == "'=A1,n\n'=1+1,-1\nNorth,2\n"
