"""`metaloc new-scenario`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from metaloc import InputError, MetalocError, cli, some_of


def _template() -> dict[str, Path]:
    """The files of examples/town, by name. A wheel holds them inside the package, and a clone beside it."""
    package = Path(__file__).resolve().parents[1]
    for home in (package / "template", package.parents[1] / "examples" / "town"):
        if (home / "scenario.yaml").is_file():
            return {each.name: each for each in sorted(home.iterdir()) if each.suffix in (".csv", ".yaml")}
    raise MetalocError(f"{package / 'template'}: the template is missing. Install metaloc again.")


def new_scenario(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write. No file in it is replaced.")],
    as_json: cli.AsJson = False,
) -> None:
    """Write a made-up town's scenario and tables, to be filled with your own.

    Example: metaloc new-scenario my-town
    """
    from metaloc.files import write_bytes

    template = _template()
    if taken := sorted(name for name in template if (folder / name).exists()):
        raise InputError(f"{folder} already has {some_of(taken)}. Choose another folder.")
    for name, source in template.items():
        write_bytes(folder / name, source.read_bytes())
    scenario, out = (shlex.quote(str(folder / name)) for name in ("scenario.yaml", "out"))
    steps = [f"metaloc inspect {scenario}", f"metaloc solve {scenario} --out {out}", f"metaloc report {out}"]
    text = "\n  ".join([f"Wrote {folder}. Put in your own figures, and then:", *steps])
    cli.emit(as_json, {"folder": str(folder), "files": sorted(template)}, text)
