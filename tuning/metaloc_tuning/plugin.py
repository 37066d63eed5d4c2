"""The hooks and commands of the tuning package. Heavy imports wait until a command runs."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from metaloc import InputError, cli, hookimpl


def tune(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="The study.")],
    trials: Annotated[int | None, typer.Option(metavar="N", help="Trials in all, those already done included.")] = None,
    workers: cli.Workers = 1,
    scheduler: cli.Scheduler = None,
    settings: cli.Settings = None,
    out: cli.Out = None,
    as_json: cli.AsJson = False,
    retry_failed: cli.RetryFailed = False,
    runs: Annotated[int | None, typer.Option(metavar="N", help="A budget of runs, with the confirmation.")] = None,
    time: Annotated[float | None, typer.Option(metavar="S", help="A budget of seconds on the wall clock.")] = None,
) -> None:
    """Tune a search, and test the winner against the default. The same command resumes.

    Example: metaloc tune configs/tune-rho.yaml --workers 2 --out out/tune-rho
    """
    from metaloc.files import read_yaml
    from metaloc_tuning.study import tuning

    out = out or Path("out", config.stem)
    overrides = cli.parse_settings(settings)
    where: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "retry_failed": retry_failed}
    result = tuning.tune(config, out, trials=trials, runs=runs, time=time, overrides=overrides, **where)
    best = out / "best.yaml"
    is_program = read_yaml(best).at("search", "command").data is not None
    use = (
        f"Use it in an experiment with: searches: {{tuned: {best}}}" if is_program else f"Use it with: --search {best}"
    )
    text = f"{result.verdict}\n{use}\nSee more with: metaloc report {out}"
    cli.emit(as_json, vars(result) | {"out": str(out)}, text, failed=bool(result.failed))


def compare(
    file: Annotated[Path, typer.Argument(metavar="FILE.csv", help="A table with one row a run, as CSV or .xlsx.")],
    factor: Annotated[str | None, typer.Option(metavar="COL", help="The column that names the groups.")] = None,
    response: Annotated[str | None, typer.Option(metavar="COL", help="The column of results.")] = None,
    block: Annotated[
        list[str] | None, typer.Option(metavar="COL", help="The column that pairs the rows. Repeatable.")
    ] = None,
    better: Annotated[Literal["lower", "higher"] | None, typer.Option(help="Which results are the good ones.")] = None,
    decimal: Annotated[
        Literal[".", ","] | None, typer.Option(help="The decimal mark, if the table leaves it open.")
    ] = None,
    as_json: cli.AsJson = False,
    wide: Annotated[bool, typer.Option("--wide", help="The table has a column for each method.")] = False,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COL=VALUE", help="Keep only these rows. Repeatable.")
    ] = None,
    finished: Annotated[
        list[str] | None, typer.Option(metavar="WORD", help="A status that means a normal end. Repeatable.")
    ] = None,
    failed: Annotated[
        list[str] | None, typer.Option(metavar="WORD", help="A status that means a failed run. Repeatable.")
    ] = None,
) -> None:
    """Test whether groups of results differ: ANOVA, Tukey, Scheffé, and a t test or rank test of each pair.

    Example: metaloc compare out/experiment/results.csv --factor search --response gap_percent --block instance
    """
    from metaloc_tuning.stats import comparison, tables

    wanted = {}
    for condition in where or []:
        column, equals, value = map(str.strip, condition.partition("="))
        if not equals or not column or column in wanted:
            raise InputError(f"--where {condition}: expected COLUMN=VALUE, once for each column.")
        wanted[column] = value
    result = comparison.compare(
        file,
        factor,
        response,
        block,
        better=better,
        decimal=decimal,
        wide=wide,
        where=wanted,
        finished=finished or (),
        failed=failed or (),
    )
    pairs = cli.columns(tables.pair_rows(result))
    if not result.is_pooled:
        own = cli.columns(tables.own_rows(result))
        pairs = f"Each pair by itself:\n{own}\n\n{tables.why_not_pooled(result)}\n{pairs}"
    parts = [result.verdict, cli.columns(tables.group_rows(result)), pairs, tables.method(result)]
    cli.emit(as_json, result.to_dict(), "\n\n".join(parts))


@hookimpl
def metaloc_commands() -> list[Any]:
    return [tune, compare]


@hookimpl
def metaloc_reports() -> list[Any]:
    from metaloc_tuning.reports.experiment import experiment_page
    from metaloc_tuning.reports.study import study_page

    return [experiment_page, study_page]
