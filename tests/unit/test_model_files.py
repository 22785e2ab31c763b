from datetime import date

import pytest

import fabstaff
from fabstaff.files.folder import FabFolder
from tests.builders import settings_of, toml_of

TOOLS = "tool_group,work_center,machines,mtbf_hours,mttr_hours\nOven,X,2,10,1\nScope,X,1,,\n"
ROUTES = "product,step,tool_group,minutes,batch_max_lots\nA,10,Scope,5,\nA,9,Oven,60,4\n"

# Cells are separated by bars here, and by tabs on disk.
AUTOSCHED = {
    "part.txt": "PART|ROUTEFILE|ROUTE\nchip|route.txt|r",
    "tool.txt.1l": "STNFAM|STNQTY|STNGRP|LTIME|LTUNITS|ULTIME|ULTUNITS|STNFAMLOC|COLOUR\n"
    "Wet|2.0|Etch|30|sec|1|min|Fab|red\nOven|1|Heat|||||Fab",
    "route.txt": "ROUTE|STEP|STNFAM|PDIST|PTIME|PTIME2|PTUNITS|PTPER|BATCHMN|BATCHMX|SETUP"
    "|PartInterval|PartIntUnits|StepPercent|REWORK|RWKSTEP|CQT\n"
    "r|1|Wet|uniform|2|0.5|min|per_piece|||acid|1.5|min||||4\n"
    "r|2|Oven|constant|2||hr|per_batch|50|100||||80|5|1",
    "order.txt": "LOT|PART|PRIOR|PIECES|START|REPEAT|RUNITS|RPT#|DUE\n"
    "Lot|chip|10|25|02/01/18 00:00:00|8|hr|200000|02/03/18 00:00:00\n"
    "Hot|chip|20|25|02/01/18 00:00:00|1|day|10",
    "WIP.txt": "LOT|PART|PIECES|CURSTEP\nW1|chip|25|2",
    "setup.txt": "CURSETUP|NEWSETUP|STIME|STUNITS\n|acid|12|min",
    "setupgrp.txt": "SETUP|MINRUN\nacid|7",
    "fromto.txt": "FROMLOC|TOLOC|DDIST|DTIME|DUNITS\nFab|Fab|constant|7|min",
    "downcal.txt": "DOWNCALNAME|MTTFDIST|MTTF|MTTFUNITS|MTTR|MTTRUNITS\n"
    "break|exponential|7|day|1|hr",
    "pmcal.txt": "PMCALNAME|PMCALTYPE|MTBPM|MTBPMUNITS|MTTR\nclean|mtbpm_by_pieces|900|pieces|30",
    "attach.txt": "CALNAME|CALTYPE|RESTYPE|RESNAME\nbreak|down|stngrp|Etch\nclean|pm|stnfam|Wet",
    "options.txt": "ANYTHING",
}


def read(folder, files):
    for name, content in files.items():
        (folder / name).write_text(content.replace("|", "\t"))
    return FabFolder(folder, settings_optional=True).model()


def csv_files(**changes):
    files = {"tools": TOOLS, "routes": ROUTES} | changes
    return {"fab.toml": toml_of(settings_of("X"))} | {f"{n}.csv": c for n, c in files.items() if c}


def test_csv_steps_go_by_their_numbers(tmp_path):
    model = read(tmp_path, csv_files())
    oven, scope = model.products[0].steps
    assert (oven.name, oven.batch_max_wafers, scope.batch_family) == ("9", 4, None)
    (failure,) = model.tool_groups[0].downtimes
    assert (failure.between.mean, failure.lasts.mean, failure.lasts.exponential) == (600, 60, True)


def test_csv_names_may_differ_in_case_and_a_share_be_a_percentage(tmp_path):
    routes = "Product;Step;Tool group;Minutes;Sampled\nA;1;OVEN;1,5;80 %\n"
    model = read(tmp_path, csv_files(tools=TOOLS.replace("X", "x"), routes=routes))
    (step,) = model.products[0].steps
    assert (step.tool_group, step.minutes.mean, step.sampled) == ("Oven", 1.5, 0.8)
    assert model.machines_by_center() == {"X": 3}


def test_autosched_files_are_read_in_minutes(tmp_path):
    model = read(tmp_path, AUTOSCHED)
    (chip,), (wet, oven) = model.products, model.tool_groups
    rinse, bake = chip.model_dump(exclude_defaults=True)["steps"]
    assert rinse == {
        "name": "1",
        "tool_group": "Wet",
        "minutes": {"mean": 2, "spread": 0.5},
        "per_wafer": True,
        "wafer_interval": 1.5,
        "setup": "acid",
        "transport": {"mean": 7},
    }
    assert bake == {
        "name": "2",
        "tool_group": "Oven",
        "minutes": {"mean": 120},
        "batch_family": "chip 2",
        "batch_min_wafers": 50,
        "batch_max_wafers": 100,
        "sampled": 0.8,
        "reworked": 0.05,
        "rework_to": "1",
    }
    assert (wet.machines, wet.handling_minutes, wet.changeovers[0].min_run) == (2, 1.5, 7)
    assert [(d.between.mean, d.by_wafers) for d in wet.downtimes] == [(10080, False), (900, True)]
    assert (oven.downtimes, oven.changeovers) == ([], [])
    assert [(k.share, k.priority, k.due_after) for k in chip.lot_types] == [
        (0.75, 10, 2880),
        (0.25, 20, None),
    ]
    assert [(row.since, row.lots_per_day) for row in model.mix] == [
        (date(2018, 2, 1), 4),
        (date(2018, 2, 11), 3),
    ]
    assert [(lot.name, lot.step) for lot in model.initial_lots] == [("W1", "2")]


def test_the_import_names_what_it_leaves_out(tmp_path):
    assert read(tmp_path, AUTOSCHED).left_out == [
        "queue-time limits (CQT)",
        "the column COLOUR",
        "the file options.txt",
    ]


def changed(name, old, new):
    return AUTOSCHED | {name: AUTOSCHED[name].replace(old, new)}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (csv_files(routes=None), "tools.csv is half of a model"),
        (csv_files(tools=TOOLS + "Oven,X,1\n"), "tools.csv row 4: Oven is listed twice"),
        (csv_files(tools=TOOLS + "Saw,Y,1\n"), '"work_center": "Y" is not a work center'),
        (csv_files(tools=TOOLS + "Saw,X,1,,4\n"), "row 4: mttr_hours needs an mtbf_hours"),
        (csv_files(routes=ROUTES + "A,11,Ovn,5\n"), 'not in tools.csv. Did you mean "Oven"?'),
        (csv_files(routes=ROUTES + "A,9,Oven,5\n"), "row 4: step 9 of A is listed twice"),
        (csv_files(routes=ROUTES + "a,11,Oven,5\n"), '"a" is written "A" in an earlier row'),
        (changed("route.txt", "r|2", "R|2"), 'row 3: ROUTE "R" is not in part.txt. Did you mean'),
        (changed("order.txt", "Hot|chip", "Hot|chop"), 'row 3: PART "chop" is not in part.txt'),
        (changed("route.txt", "uniform", "weibull"), 'route.txt row 2: PDIST is "weibull"'),
        (changed("route.txt", "|80|", "|180|"), "route.txt row 3: sampled: input should be less"),
        (changed("route.txt", "Oven", "Ovn"), 'step 2 of chip uses "Ovn"'),
        (changed("order.txt", "|8|", "|soon|"), "order.txt row 2: REPEAT must be a number"),
        (changed("order.txt", "|25|", "|0|"), "order.txt row 2: wafers: input should be greater"),
        (changed("order.txt", "02/03/18", "18-02-03"), "order.txt row 2: write DUE as"),
        (changed("WIP.txt", "25|2", "25|3"), "lot W1 is at step 3, which chip lacks"),
        (changed("attach.txt", "clean", "wash"), "attach.txt row 3: wash is not in pmcal.txt"),
        (changed("attach.txt", "|Wet", "|Dry"), "attach.txt row 3: Dry is not"),
    ],
)
def test_a_bad_model_is_refused_with_the_place_and_the_cause(tmp_path, files, message):
    with pytest.raises(fabstaff.InputError) as refusal:
        read(tmp_path, files)
    assert message in str(refusal.value)
