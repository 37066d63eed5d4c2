"""The commands that work on config files and folders of results."""

from pathlib import Path
from typing import Annotated, Any

import typer

from metaloc import InputError, cli
from metaloc.cli.solving import solve_and_show


def _run_one(config: Path, overrides: dict[str, Any], plugins: list[str], as_json: bool, **options: Any) -> None:
    from metaloc.solving.runfile import read_run_file

    file = read_run_file(config)
    if file.instance is None:
        raise InputError(f"{config}: add `instance:` for one run, or `instances:` for an experiment.")
    instance, seed = Path(str(overrides.pop("instance", file.instance))), overrides.pop("seed", file.seed)
    options["start"] = overrides.pop("start", file.start)
    options |= {"search": overrides.pop("search", file.search), "seed": seed, "overrides": overrides}
    solve_and_show(instance, file.problem, as_json, plugins=file.plugins + plugins, **options)


def run(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.yaml", help="One run or an experiment.")],
    workers: cli.Workers = 1,
    scheduler: cli.Scheduler = None,
    settings: cli.Settings = None,
    plugins: cli.Plugins = None,
    retry_failed: cli.RetryFailed = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check an experiment and estimate its time.")] = False,
    out: cli.Out = None,
    as_json: cli.AsJson = False,
) -> None:
    """Run what a YAML file describes. An experiment resumes where it stopped, and writes results.csv.

    Example: metaloc run configs/experiment.yaml --workers 2 --out out/experiment
    """
    from metaloc.experiments import read_config, run_experiment, summary

    overrides = cli.parse_settings(settings)
    document, _ = read_config(config)
    if all(document.at(key).data is None for key in ("instances", "searches", "seeds")):
        if scheduler or dry_run or retry_failed:
            raise InputError(
                f"{config}: --scheduler, --dry-run and --retry-failed are for experiments, which list `instances`."
            )
        _run_one(config, overrides, plugins or [], as_json, workers=workers, out=out)
        return
    if plugins:
        listed = [each.data for each in document.at("plugins").items()]
        overrides["plugins"] = listed + [
            str(Path(each).resolve()) if each.endswith(".py") else each for each in plugins
        ]
    out = out or Path("out", config.stem)
    experiment = run_experiment(
        config,
        out,
        workers=workers,
        scheduler=scheduler,
        overrides=overrides,
        retry_failed=retry_failed,
        dry_run=dry_run,
    )
    table, failed, records = summary(experiment.rows, ["search"]), experiment.failed, experiment.new_records
    lines = (
        ["The config is valid."]
        if dry_run
        else [cli.columns(table), "", f"Wrote {out / 'results.csv'}. See more with: metaloc report {out}"]
    )
    lines += [
        f"{each['search']} beats the known value of {each['instance']} by {each['better by %']:.2g}%: "
        f"{each['objective']:,.12g} in {out / each['file']}"
        for each in records
    ]
    if failed:
        lines.append(f"{len(failed)} runs failed. The first: {failed[0]['message']} ({out / failed[0]['file']})")
    data = {
        "out": str(out),
        "planned": experiment.planned,
        "runs": len(experiment.rows),
        "failed": len(failed),
        "summary": table,
        "new_records": records,
    }
    cli.emit(as_json, data, "\n".join(lines), failed=bool(failed))


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out folder of a run, an experiment or a study.")],
    plugins: cli.Plugins = None,
    as_json: cli.AsJson = False,
) -> None:
    """Write one self-contained report.html, its tables as CSV, Markdown and LaTeX, and its charts as SVG and PDF.

    Example: metaloc report out/town
    """
    from metaloc.report import write_report

    path = write_report(folder, plugins or [])
    cli.emit(as_json, {"report": str(path)}, f"Wrote {path}")
