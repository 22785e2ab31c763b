"""Run `fabstaff example paper --paper`, and then `pytest test_leaver.py`."""


def test_a_leaver_loses_their_assignment(fabstaff_system):
    fabstaff_system.load("paper")

    fabstaff_system.send("fabstaff.operator.left", {"operator": "op4"})
    diff = fabstaff_system.wait_for_diff()

    assert {change.operator: change.to for change in diff.changes}["op4"] is None
