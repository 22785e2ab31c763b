"""Reading published plans, sheets and diffs as a subscriber does."""


def assignments_of(plan):
    return {each["operator"]: each["work_center"] for each in plan["assignments"]}


def rebuild(diffs, key=lambda change: change["operator"]):
    """The assignments that a chain of diffs adds up to. Each diff must follow on from the last."""
    assignments, version = {}, None
    for diff in diffs:
        assert diff["previous_version"] == version
        version = diff["version"]
        for change in diff["changes"]:
            assert assignments.get(key(change)) == change["from"]
            assignments[key(change)] = change["to"]
    return {operator: center for operator, center in assignments.items() if center}


def duties_of(sheet):
    return {
        (each["operator"], shift["day"], shift["shift"]): cover["work_center"]
        for shift in sheet["shifts"]
        for cover in shift["work_centers"]
        for each in cover["working"] + cover["calls"]
    }


def rebuild_sheet(diffs):
    return rebuild(diffs, key=lambda change: (change["operator"], change["day"], change["shift"]))
