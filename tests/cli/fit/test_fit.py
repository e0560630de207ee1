import re

import pytest

import kermack as km
from tests.command_line import EXAMPLE, kermack


@pytest.mark.parametrize(
    ("command", "file", "R", "k"),
    [
        ("offspring", "conakry_ebola_2014_offspring.csv", 0.9539, 0.1815),
        ("offspring", "hong_kong_covid_2020_offspring.csv", 0.5828, 0.4258),
        ("offspring", "hagelloch_measles_1861_linelist.csv", 184 / 188, None),
        ("clusters", "mers_cluster_sizes.csv", 0.4712, 0.2573),
    ],
)
def test_real_files_need_no_options(real_data, command, file, R, k):
    content = kermack(f"fit {command} --json", real_data / file).json
    assert content["R"]["value"] == pytest.approx(R, abs=1e-4)
    assert k is None or content["dispersion"]["value"] == pytest.approx(k, abs=1e-4)


def test_the_fitted_period_is_printed_as_latent_takes_it(real_data):
    ran = kermack("fit period", real_data / "covid_2020_incubation_windows.csv")
    text = re.search(r"--latent takes, is (\S+)", ran.text)[1]
    assert km.parse_distribution(text).quantile(0.5) == pytest.approx(5.057, abs=2e-3)


def test_a_period_from_named_columns_of_dates_with_truncation(tmp_path):
    days = [(1, 4), (2, 9), (3, 5), (4, 8), (13, 18), (14, 17), (15, 19)]
    file = tmp_path / "pairs.csv"
    file.write_text("met,ill\n" + "".join(f"{a}/3/2020,{b}/3/2020\n" for a, b in days))
    options = "--exposure-start met --onset-start ill --observed-until 2020-03-20 --family gamma"
    content = kermack(f"fit period --json {options}", file).json
    met, ill = zip(*days, strict=True)
    expected = km.fit_period(exposure_start=met, onset_start=ill, observed_until=20, family="gamma")
    assert content["mean"]["value"] == pytest.approx(expected.mean)
    assert "pass --exposure-start and --onset-start" in kermack("fit period", file).text


def test_counts_without_zeros_are_offered_the_option(tmp_path):
    file = tmp_path / "counts.csv"
    file.write_text("n\n1\n1\n2\n1\n5\n1\n3\n")
    assert "pass --zero-truncated" in kermack("fit offspring", file).text
    assert kermack("fit offspring --zero-truncated --json", file).json["R"]["lower"] == 0


def test_final_size_with_a_report(tmp_path):
    line = "fit final-size --infected 512 --population 763"
    assert kermack(f"{line} --json").json["value"] == pytest.approx(1.657, abs=1e-3)
    page = tmp_path / "report.html"
    assert "R0 was 1.66" in kermack(f"{line} --cv-prior exponential:mean=0.5 --report", page).text
    assert "Prior and posterior" in page.read_text(encoding="utf-8")


def test_an_epidemic_from_daily_counts():
    content = kermack("fit epidemic --population 1e5 --json", EXAMPLE).json
    assert content["R0"]["value"] == pytest.approx(2, abs=4 * 0.0106)
    ran = kermack("fit epidemic --population 1e9", EXAMPLE)
    assert ran.code == 2
    assert "minor outbreak" in ran.text


def test_an_epidemic_from_exact_times(tmp_path):
    file = tmp_path / "times.csv"
    times = [0, 1.2, 2.0, 2.9, 3.1, 4.4, 5.0, 5.3, 6.8, 7.5, 8.1, 9.9, 12.4]
    file.write_text("\n".join(["infection_time", *map(str, times)]))
    content = kermack("fit epidemic --population 17 --json", file).json
    assert content["growth_rate"]["value"] == pytest.approx(0.29328675688)
    assert content["R0_variance"]["contacts"] == pytest.approx(0.24348087643)


def test_final_size_has_the_key_of_the_other_commands():
    content = kermack("fit final-size --infected 512 --population 763 --json").json
    assert content["R0"] == {key: content[key] for key in ("value", "lower", "upper", "status")}


def test_a_whole_epidemic_states_its_assumptions_among_the_findings():
    text = kermack("fit epidemic --population 1e5", EXAMPLE).text
    assert text.index("assumes random mixing") < text.index("Where the uncertainty comes from")


@pytest.mark.parametrize("command", ["offspring", "clusters", "period"])
def test_the_ages_in_a_line_list_are_not_fitted_unasked(tmp_path, command):
    file = tmp_path / "list.csv"
    file.write_text("id,age,sex\na,31,f\nb,45,m\nc,62,f\nd,45,f\n")
    ran = kermack(f"fit {command}", file)
    assert ran.code == 2
    assert "Pass --column with one of: id, age, sex" in ran.text


@pytest.mark.parametrize(
    ("command", "name", "fit"),
    [
        ("offspring", "secondary_cases", km.fit_offspring),
        ("clusters", "size", km.fit_clusters),
        ("period", "days", km.fit_period),
    ],
)
def test_a_tally_is_not_taken_for_a_list(tmp_path, command, name, fit):
    file = tmp_path / "tally.csv"
    file.write_text(f"{name},n\n1,20\n2,5\n3,0\n8,1\n")
    assert kermack(f"fit {command}", file).code == 2
    assert "pass --frequencies 'n'" in kermack(f"fit {command} --column {name}", file).text
    content = kermack(f"fit {command} --frequencies n --json", file).json
    expected = fit([1] * 20 + [2] * 5 + [8]).to_dict()
    assert content["observations"] == 26
    key = "mean" if command == "period" else "R"
    assert content[key] == expected[key]


def test_shares_are_refused_as_frequencies(tmp_path):
    file = tmp_path / "tally.csv"
    file.write_text("size,share\n1,0.7\n2,0.2\n3,0.1\n")
    assert "looks like a tally" in kermack("fit clusters", file).text
    assert "has 0.7 in row 2" in kermack("fit clusters --frequencies share", file).text


def test_rows_that_lack_a_time_are_left_out_with_a_note(tmp_path):
    file = tmp_path / "pairs.csv"
    rows = "".join(f"2020-03-01,2020-03-0{day}\n" for day in (3, 4, 6, 9))
    file.write_text("exposure,onset\n2020-03-01,\n" + rows)
    content = kermack("fit period --json", file).json
    assert content["mean"]["value"] == pytest.approx(km.fit_period([2, 3, 5, 8]).mean)
    assert "Left out 1 of 5 rows" in content["notes"][0]
    file.write_text(file.read_text() + "2020-03-05,2020-03-01\n")
    assert "For row 7, the period is 0 or less" in kermack("fit period", file).text
