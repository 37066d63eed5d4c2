"""Opening a study, and mending what a kill left behind."""

import itertools
import logging
from pathlib import Path

import optuna
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock
from optuna.trial import TrialState

from metaloc import InputError

JOURNAL = "study.journal"
FORMAT = "metaloc-study-trials/1"

#: What earlier releases did not record, since they knew nothing else.
FORMER_DESIGN = {"measure": "objective", "kind of budget": "trials", "forbidden": "", "try_first": ""}

_UPGRADE_NOTE = " If your config is the same, the code of the named search has changed with a release of metaloc."


def _journal(path: Path) -> optuna.storages.JournalStorage:
    """The caller holds the folder, so a lock file can only be a dead process's."""
    path.with_name(f"{path.name}.lock").unlink(missing_ok=True)
    if path.exists():
        with path.open("r+b") as stream:
            stream.truncate(stream.read().rfind(b"\n") + 1)  # a torn last line would spoil the next one
    return optuna.storages.JournalStorage(JournalFileBackend(str(path), JournalFileOpenLock(str(path))))


def open_study(folder: Path, url: str | None, name: str, design: dict[str, str]) -> optuna.Study:
    """`design` holds a fingerprint for each part of the config that scores depend on."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        storage = _journal(folder / JOURNAL) if url is None else optuna.storages.RDBStorage(url)
    except Exception as error:  # each database driver has its own
        raise InputError(
            f"storage: cannot open {folder / JOURNAL if url is None else 'the database'}: {error}"
        ) from None
    if url is None:  # a journal holds one study, which renaming the config must not hide
        name = next(iter(optuna.get_all_study_names(storage)), name)
    study = optuna.create_study(storage=storage, study_name=name, direction="minimize", load_if_exists=True)
    stored = study.user_attrs.get("metaloc")
    if stored is None and not study.trials:
        study.set_user_attr("metaloc", stored := {"format": FORMAT, "design": design})
    if stored is None or stored["format"] != FORMAT:
        raise InputError(
            f"{folder}: the stored study '{name}' is not in the format {FORMAT}. Use another name or --out."
        )
    began_with = FORMER_DESIGN | stored["design"]
    if changed := [part for part in design if began_with.get(part, design[part]) != design[part]]:
        raise InputError(
            f"{folder}: the study's {', '.join(changed)} changed since it began. "
            f"Two configs are never mixed: use another {'--out' if url is None else 'name'}, or undo the change."
            + (_UPGRADE_NOTE if "search" in changed else "")
        )
    for trial in study.get_trials(states=[TrialState.RUNNING]):
        study.tell(trial.number, state=TrialState.FAIL)
        if "overrides" in trial.user_attrs:  # otherwise it died while drawing, and the same draw comes again
            study.enqueue_trial(trial.params)
    return study


def start_again(study: optuna.Study, folder: Path, url: str | None) -> optuna.Study:
    """An empty study in this one's place, since Optuna lets no score change. The old one is kept under another name."""
    name, design = study.study_name, study.user_attrs["metaloc"]["design"]
    if url is None:
        numbered = (folder / f"study.before-{number}.journal" for number in itertools.count(1))
        kept = str((folder / JOURNAL).rename(next(path for path in numbered if not path.exists())))
    else:
        taken = optuna.get_all_study_names(url)
        kept = next(each for number in itertools.count(1) if (each := f"{name} before {number}") not in taken)
        optuna.copy_study(from_study_name=name, from_storage=url, to_storage=url, to_study_name=kept)
        optuna.delete_study(study_name=name, storage=url)
    logging.getLogger("metaloc").info("The trials are scored again from their runs. The former scores are in %s.", kept)
    return open_study(folder, url, name, design)
