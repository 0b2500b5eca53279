import networkx
import numpy as np
import pandas as pd
import pytest

from schoolspread.errors import InputError
from schoolspread.network import Transmission, pair_probability, to_networkx
from schoolspread.network.reopening import (
    SIZE_CLASSES,
    most_connected,
    network_sizes,
    open_years,
    reopen,
    sample_outbreaks,
    scenario_networks,
    size_labels,
    spread,
    summarise_degrees,
    weighted_degrees,
)


def chain(schools):
    """Household k has a Year 1 child at school k and a Year 8 child at the next."""
    k = np.arange(schools - 1)
    return pd.DataFrame(
        {"household": np.tile(k, 2), "school": [*k, *(k + 1)], "year": np.repeat([1, 8], k.size)}
    )


def test_outbreaks_agree_with_networkx_and_a_scan_of_the_pupils():
    rng = np.random.default_rng(1)
    pupils = pd.DataFrame(
        {
            "household": rng.integers(900, size=1500),
            "school": rng.integers(50, size=1500),
            "year": 1,
        }
    )
    transmission = Transmission(open_years(pupils, None, [1]), 0.04)
    found = sample_outbreaks(transmission, 5, np.random.default_rng(2))

    largest, totals, reach = [], [], np.zeros(50)
    for realisation in transmission.realisations(5, np.random.default_rng(2)):
        parts = list(networkx.connected_components(to_networkx(realisation)))
        sizes = pd.DataFrame(
            {
                "schools": len(part),
                "households": pupils.household[pupils.school.isin(part)].nunique(),
            }
            for part in parts
        )
        largest.append(sizes.max())
        totals.append(
            pd.concat(
                sizes[unit].groupby(pd.cut(sizes[unit], [0, *ends, np.inf]), observed=False).sum()
                for unit, ends in SIZE_CLASSES.items()
            ).to_numpy()
        )
        for part in parts:
            reach[list(part)] += len(part) / 5
    assert found.largest.to_dict("list") == pd.DataFrame(largest).to_dict("list")
    assert list(found.by_size["median"]) == list(np.median(totals, axis=0))
    assert found.mean_reach == pytest.approx(reach)


@pytest.mark.parametrize(("schools", "label"), [(5, "1–5"), (6, "6–20"), (5001, "5k+")])
def test_size_classes_include_their_upper_end(schools, label):
    certain = Transmission(open_years(chain(schools), None, [1, 8]), 1.0)
    by_size = sample_outbreaks(certain, 2, np.random.default_rng(1)).by_size
    occupied = by_size.query("unit == 'schools' and median > 0")
    assert list(zip(occupied["size"], occupied["median"], strict=True)) == [(label, schools)]


def test_size_labels_are_short():
    assert size_labels("households")[1:4] == ["101–600", "601–4k", "4k–20k"]


def test_the_interval_is_the_6th_and_96th_of_100():
    assert spread(np.arange(100, 0, -1)) == {"median": 50.5, "low": 6, "high": 96}


def test_scenarios_count_only_those_who_attend():
    networks = scenario_networks(chain(4), None, {"young": [1], "both": [1, 8]})
    assert network_sizes(networks).to_numpy().tolist() == [[3, 3, 3], [4, 6, 3]]
    degrees = summarise_degrees(weighted_degrees(networks, 0.2))
    p = pair_probability(1.3, 0.2)
    assert list(degrees.loc["both", 1.3]) == pytest.approx([1.5 * p, 1.5 * p, 2 * p, p])
    assert (degrees.loc["young"] == 0).all(axis=None)


def test_two_draws_give_a_link_two_chances():
    networks = scenario_networks(chain(2), None, {"pair": [1, 8]})
    found = reopen(networks, 1, 1000, np.random.default_rng(1), R_values=[1, 2])
    p = pair_probability(2, 1)
    for draws in (1, 2):
        joined = found.outbreaks["pair", 2, draws].mean_reach[0] - 1
        assert joined == pytest.approx(1 - (1 - p) ** draws, abs=0.05)
        assert found.median("pair", 1, draws, "schools") == 1
        assert found.schools_in_small_components("pair", 2, draws) == 2


def test_years_that_open_no_school_are_refused():
    with pytest.raises(InputError, match="Choose years from 1,8"):
        open_years(chain(3), None, [5])


def test_the_middle_of_a_chain_is_the_most_connected():
    transmission = Transmission(open_years(chain(3), None, [1, 8]), 1.0)
    outbreaks = sample_outbreaks(transmission, 2, np.random.default_rng(1))
    assert most_connected(transmission, outbreaks, 1).to_numpy().tolist() == [[1, 2, 2, 2, 2, 3]]
