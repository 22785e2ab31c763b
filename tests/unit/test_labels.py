import pytest

from fabstaff.files.cells.accounts import is_system_account
from fabstaff.files.cells.totals import has_total, is_total
from fabstaff.forecasting.log.spelling import unpadded


@pytest.mark.parametrize("label", ["Total", "GRAND TOTAL:", "Sub-total", "合 計", "总计", "Summe"])
def test_a_word_for_a_total_is_known_alone(label):
    assert is_total(label)


@pytest.mark.parametrize(
    "label", ["Total qualified", "logic subtotal", "C1 Total", "(Total)", "A班小計", "合計人數"]
)
def test_a_word_for_a_total_is_known_among_others(label):
    assert has_total(label)
    assert not is_total(label)


@pytest.mark.parametrize("label", ["Total-X", "Totality", "Sum Ting", "TOTAL_7", "王計"])
def test_a_name_that_only_resembles_a_total_is_none(label):
    assert not has_total(label)


@pytest.mark.parametrize(
    "id",
    ["AUTO", "EAP", "eap01", "EAP_LIT01", "LIT01_EAP", "System", "MESAdmin", "svc_rtd", "系統"],
)
def test_the_accounts_of_programs_are_known(id):
    assert is_system_account(id)


@pytest.mark.parametrize("id", ["00101", "E01", "Autumn", "MES10234", "Mesa", "sysoev", "Cimino"])
def test_the_ids_of_people_are_no_accounts(id):
    assert not is_system_account(id)


@pytest.mark.parametrize(
    ("step", "plain"), [("010", "10"), ("10.0", "10"), ("10,0", "10"), ("1,000", "1,000")]
)
def test_a_step_loses_only_the_zeros_that_a_format_added(step, plain):
    assert unpadded(step) == plain
