import ast

import pandas as pd
import pytest

from kermack.papers.paper import Value
from tests.command_line import ROOT, kermack


def tables(folder, paper, *options):
    ran = kermack(f"reproduce {paper} --output", folder, *options)
    assert ran.code == 0, ran.err
    assert (folder / f"{paper}.html").stat().st_size > 10_000
    return {path.stem.removeprefix(f"{paper}-"): pd.read_csv(path) for path in folder.glob("*.csv")}


def differing(table):
    return table.quantity[table.verdict == "differs"].tolist()


def test_britton_and_lindenstrand_differ_only_where_a_cv_is_zero(tmp_path):
    found = tables(tmp_path, "britton-lindenstrand")
    wrong = differing(found["table-1"])
    assert len(wrong) == 12
    assert all("cv 0" in quantity for quantity in wrong)
    assert differing(found["figure-1"]) == []
    assert found["figure-5"].ours[0] == pytest.approx(0.37553668832276, abs=1e-6)
    assert "Pass your copy with --data" in (tmp_path / "britton-lindenstrand.html").read_text()


def test_the_sars_figure_comes_from_the_users_table(tmp_path, real_data):
    found = tables(tmp_path, "britton-lindenstrand", "--data", real_data / "who_sars_2003.csv")
    assert found["figure-4"].ours[:3].tolist() == pytest.approx(
        [0.040317, 0.049562, 0.065362], abs=1e-6
    )


def test_lindenstrand_differs_only_in_three_misprints(tmp_path):
    found = tables(tmp_path, "lindenstrand")
    assert {name: len(differing(table)) for name, table in found.items()} == {
        "equation-3-1": 1,
        "table-1": 1,
        "table-2": 1,
        "table-3": 0,
    }


def test_the_supplements_theorems_hold_once_the_epidemic_is_over(tmp_path):
    wrong = differing(pd.concat(tables(tmp_path, "case-reproduction").values()))
    assert wrong == [f"Raw moment {k}, beta = 1.2" for k in (1, 2, 3, 4)]


def test_svensson_finds_the_true_values_and_the_misprinted_growth_rates(tmp_path, monkeypatch):
    monkeypatch.setattr("kermack.papers.svensson._RUNS", 250)
    found = tables(tmp_path, "svensson")
    assert differing(found["section-7-4"]) == []
    assert sum("growth rate: mean" in name for name in differing(found["tables-1-to-6"])) == 6


def test_vazquez_matches_his_closed_forms_and_P_falls_with_the_stages(tmp_path, monkeypatch):
    monkeypatch.setattr("kermack.papers.vazquez._SMALL_CITY", (10_000, 10))
    found = tables(tmp_path, "vazquez")
    assert differing(found["figure-2"]) == []
    assert found["figure-4"].ours[:4].is_monotonic_decreasing


@pytest.mark.parametrize(
    ("ours", "error", "verdict"),
    [
        (0.7506, 0, "agrees within rounding"),
        (0.7504, 0, "differs"),
        (0.72, 0.011, "agrees within Monte Carlo error"),
        (0.72, 0.01, "differs"),
    ],
)
def test_verdicts(ours, error, verdict):
    assert Value(quantity="p", printed="0.751", ours=ours, standard_error=error).verdict == verdict


def test_papers_compute_through_the_public_interface_only():
    for_showing = ("kermack.papers", "kermack.report", "kermack.files")
    for path in (ROOT / "src/kermack/papers").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("kermack"):
                assert node.module.startswith(for_showing), path
            if isinstance(node, ast.Attribute):
                assert not node.attr.startswith("_"), path
