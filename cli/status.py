"""Printing the state of a project."""

import json
from dataclasses import asdict

from fireledger.cli.output import print_table
from fireledger.core.errors import listing
from fireledger.core.periods import describe
from fireledger.core.text import printable
from fireledger.project.status import BEHIND, FAILED, OK, DatasetStatus, RunStatus, Status, dry_run, status

__all__ = ["DatasetStatus", "RunStatus", "Status", "dry_run", "print_json", "print_status", "status"]


def print_json(state: Status) -> None:
    contents = asdict(state)
    for dataset, record in zip(state.datasets, contents["datasets"], strict=True):
        record |= {key: list(map(str, getattr(dataset, key))) for key in ("held", "missing", "overdue")}
    for run, record in zip(state.runs, contents["runs"], strict=True):
        record["provisional"] = list(map(str, run.provisional))
    word = {OK: "ok", FAILED: "failed", BEHIND: "behind"}[state.exit_code]
    print(json.dumps({"state": word, **contents}, indent=2, default=str))


def print_status(state: Status) -> None:
    datasets = [
        (each.name, each.kind, each.files, describe(each.held), describe(each.missing)) for each in state.datasets
    ]
    print_table(["dataset", "kind", "files", "held", "missing"], datasets)
    print()
    runs = [(each.name, each.method, each.state, each.computed_at) for each in state.runs]
    print_table(["run", "method", "state", "computed"], runs)
    notes = []
    if (last := state.last_command) and last["status"] != "done":
        notes.append(
            f"{last['subject']} of {last['started_at']:%Y-%m-%d %H:%M}: {last['status']}. {last['error'] or ''}"
        )
    for dataset in state.datasets:
        notes += [f"{dataset.name}: overdue: {describe(dataset.overdue)}"] if dataset.overdue else []
        notes += [f"{dataset.name}: failed: {error}" for error in dataset.failed.values()]
        notes += [f"{dataset.name}: {dataset.problem}"] if dataset.problem else []
        to_load = [path for path in dataset.to_load if path not in dataset.failed]
        for what, paths in (
            ("to load", to_load),
            ("to set aside", dataset.to_remove),
            ("set aside", dataset.set_aside),
            ("emptied or missing folder", [_folder(each) for each in dataset.missing_folders]),
            ("no longer on disk, but still used", dataset.vanished),
        ):
            notes += [f"{dataset.name}: {what}: {listing(paths, 3)}"] if paths else []
    notes += [f"{run.name}: stale: {run.reason}" for run in state.runs if run.state == "stale"]
    notes += [f"{run.name}: provisional: {describe(run.provisional)}" for run in state.runs if run.provisional]
    notes += [f"an update would {listing(state.steps, 3)}"] if state.steps else []
    notes += [f"{run.name}: {detail}" for run in state.runs for detail in run.findings.values()]
    if notes:
        print("", *map(printable, notes), sep="\n")


def _folder(path: str) -> str:
    return "the folder of the project file" if path == "." else path
