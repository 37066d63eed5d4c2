"""`metaloc generate`."""

from pathlib import Path
from typing import Annotated

import typer

from metaloc import InputError, cli

Count = Annotated[int | None, typer.Option(metavar="N", show_default=False)]


def generate(
    out: Annotated[Path, typer.Option(metavar="FILE.json|DIR", help="Where to write.")],
    suite: Annotated[str | None, typer.Option(metavar="paper|table2|hard", help="A named set of instances.")] = None,
    family: Annotated[str | None, typer.Option(metavar="paper|tiered|crowded|closing|city")] = None,
    areas: Count = None,
    sites: Count = None,
    services: Count = None,
    periods: Count = None,
    layout: Annotated[str | None, typer.Option(metavar="uniform|normal|multimodal|beta")] = None,
    budget_shape: Annotated[str | None, typer.Option(metavar="constant|increasing|decreasing|oscillating")] = None,
    zeta: Annotated[float | None, typer.Option(metavar="Z", help="Scales the capacities; inf for none.")] = None,
    eta: Annotated[float | None, typer.Option(metavar="E", help="How fast attraction falls with distance.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="For a suite, added to each instance's own.")] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Any other option, such as cutoff=20.")
    ] = None,
    as_json: cli.AsJson = False,
) -> None:
    """Write random MCFLP-BC instances. The defaults are 20 areas, 10 sites, 3 services and 4 periods.

    Example: metaloc generate --family crowded --areas 50 --sites 20 --seed 1 --out out/crowded.json
    """
    from metaloc.files import keep_foreign
    from metaloc_mcflp.generating import generator, suites
    from metaloc_mcflp.io.instance.file import write_instance

    sizes = {"areas": areas, "sites": sites, "services": services, "periods": periods}
    flags = {"family": family, **sizes, "layout": layout, "budget_shape": budget_shape, "zeta": zeta, "eta": eta}
    options = {key: value for key, value in flags.items() if value is not None} | cli.parse_settings(settings)
    if suite is None:
        recipes = {out if out.suffix == ".json" else out / f"{family or 'paper'}-{seed or 0}.json": {"seed": 0}}
    elif out.suffix == ".json":
        raise InputError(f"--out {out}: a suite is many files. Name a folder.")
    else:
        recipes = {out / f"{name}.json": recipe for name, recipe in suites.suite(suite).items()}
    for path, recipe in recipes.items():
        instance = generator.generate(**recipe | {"seed": recipe["seed"] + (seed or 0)} | options)
        keep_foreign(path, mark='"instance_seed":')
        write_instance(instance, path)
    files = list(map(str, recipes))
    cli.emit(
        as_json, {"files": files}, f"Wrote {files[0]}" if suite is None else f"Wrote {len(files)} instances to {out}"
    )
