"""Tells that a new plan would equal the last, without the engine, which takes seconds to import.

A plan follows from the loaded study, the code, the place of the atlas, and the files that it looked for. Each is looked
at again here with the code that planning uses. On any doubt the answer is no, and the run is planned in full.
"""

from dataclasses import asdict
from pathlib import Path

from screening import atlas
from screening.download import hosts
from screening.errors import InputError
from screening.readers import files
from screening.study.loading.variants import StudyFile
from screening.workflow.fingerprints import HASHES, Hashes, code_key, digest
from screening.workflow.steps import Plan


def premises(file: StudyFile, report: bool) -> str:
    """A digest of all that a plan follows from, but for the input files."""
    places = [atlas.locate(name, file.base.data_dir) for name in atlas.names()]
    the_atlas = [places, atlas.folder(), atlas.all_files(), hosts.public(hosts.ATLAS.url())]
    return digest(code_key(), asdict(file), report, the_atlas, Path("~").expanduser())


def last_plan(file: StudyFile, work: Path, report: bool) -> Plan | None:
    """That of the last run in a folder, if it still holds."""
    try:
        plan = Plan.load(work)
        if plan.on_the_side or plan.premises != premises(file, report):
            return None
        with file.locating():
            return plan if _has_same_files(plan, work) else None
    except (InputError, OSError, ValueError, TypeError, KeyError, AttributeError):  # it or an input is gone or damaged
        return None


def _has_same_files(plan: Plan, work: Path) -> bool:
    if not all(files.is_found_again(pattern, found) for pattern, found in plan.sought.items()):
        return False
    hashes = Hashes(work / HASHES)
    if any(hashes.of(Path(pattern)) != found for pattern, found in plan.found.items()) or hashes.used != plan.hashes:
        return False
    hashes.save()  # a file that was only touched need not be read again
    return True
