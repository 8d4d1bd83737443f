import numpy as np
import pytest

import skycore
from skycore import Scenario, curve, sefd
from skycore.plots import hardware, pair
from skycore.report.sections import hardware as section
from skycore.saved.review import Review

FEW = Scenario(layout="square", antenna_count=4, antenna="lwa", coupling=True, ground_temperature_k=290)


@pytest.mark.parametrize("part", pair.PARTS)
def test_a_coupled_curve_is_drawn_with_the_uncoupled_one(part):
    labels = [each.label for each in pair.curves(FEW, pair.Display(part, memo=True))]
    assert {"Uncoupled E–W", "Uncoupled N–S", "Memo E–W"} <= set(labels)
    assert any("uncoupled" in each.label for each in skycore.plot(curve(FEW), part=part))


def test_the_budgets_bars_add_up_to_each_sefd():
    result = sefd(FEW)
    drawn = [each.dimension_values(1).sum() for each in list(hardware.budget_plot(result))[:3]]
    assert drawn == pytest.approx(list(result.sefd_jy.values()))
    assert skycore.plot(result, budget=True).label == "Noise budget"


def test_the_reports_section_appears_with_real_hardware_even_if_the_target_is_down():
    assert [section.is_used(Review(each)) for each in (Scenario(), FEW)] == [False, True]
    assert set(section.section(Review(FEW)).plots) == set(section.CARDS)
    assert "below the horizon" in section.section(Review(FEW.replace(target="Cyg A", lst_hours=8))).verdict


def test_results_show_themselves_briefly_and_take_quantities():
    from astropy import units

    for result in (curve(FEW), skycore.correlation_matrix(FEW), sefd(FEW), skycore.impedance(FEW)):
        assert len(repr(result)) < 300
        assert "38 MHz" in result._repr_html_()
    assert curve(FEW).load_power_w_per_hz(0.1 * units.kOhm)[0] == pytest.approx(
        curve(FEW).load_power_w_per_hz(100)[0], abs=0
    )
    assert skycore.sefd_map(FEW, 0 * units.deg, np.pi / 2 * units.rad)["phased"] == pytest.approx(sefd(FEW).phased_jy)
    with pytest.raises(skycore.InputError, match="degrees"):
        skycore.sefd_map(FEW, 0, 1 * units.m)
