import json

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from metaloc.cli.app import build_app
from metaloc.registry import Registry
from metaloc_mcflp import MCFLP, generate, write_instance

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Cli:
    def __call__(self, *arguments, status=0):
        result = CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def json(self, *arguments, status=0):
        return json.loads(self(*arguments, "--json", status=status).stdout)

    def refusal(self, *arguments):
        message = self(*arguments, status=2).stderr
        assert "Traceback" not in message
        return message


@pytest.fixture
def cli():
    return Cli()


@pytest.fixture
def problem():
    return MCFLP(generate(family="tiered", areas=10, sites=6, services=3, periods=4, seed=3))


@pytest.fixture
def instance_file(tmp_path, problem):
    write_instance(problem.instance, tmp_path / "instance.json")
    return tmp_path / "instance.json"


@pytest.fixture(scope="session", autouse=True)
def _compile_in_halves(request):
    """With an empty cache, two workers would each compile everything. This way each finds half of it done."""
    halves = {
        "gw0": ["priced_beam", "recombine", "down_sizing", "backward"],
        "gw1": ["anneal", "anneal_cover", "cross_exchange"],
    }
    own = halves.get(getattr(request.config, "workerinput", {}).get("workerid"), [])
    for kind in ("initialiser", "move", "perturbation") if own else ():
        for component in Registry().components(kind):
            if component.name in own and component.prepare:
                component.prepare()


@pytest.fixture(autouse=True)
def _no_pdfs(request, monkeypatch):
    """Embedding fonts takes most of a report's time, so only the tests that ask for `real_pdfs` do it."""
    if "real_pdfs" not in request.fixturenames:
        monkeypatch.setattr("metaloc.report.exports.pdf", lambda figure: b"")


@pytest.fixture
def real_pdfs():
    pass
