from metaloc.report import Page, Section
from support import write

PLUGIN = """
import metaloc
import toy
from metaloc.report import Section


class Hike(toy.Walk):
    name = "hike"

    def searches(self):
        return {"default": {"initialiser": "camp", "perturbations": ["stay"]}}

    @classmethod
    def report(cls, folder, page):
        page.technical.append(Section("Boots"))

    @classmethod
    def report_failure(cls, folder, page):
        page.warnings.append("The <river> was too high.")


@metaloc.initialiser(problems="hike")
def camp(context):
    return [0]


@metaloc.perturbation(problems="hike")
def stay(position, context):
    return position
"""


def test_a_problem_writes_to_the_page_of_a_run_with_a_solution_or_without(cli, tmp_path):
    plugin, pages = write(tmp_path / "hike.py", PLUGIN), []
    for floor, status in ((-5, 0), (5, 1)):
        instance, out = write(tmp_path / "trail.txt", f"20 0 {floor}"), tmp_path / f"out{status}"
        cli("solve", instance, "--plugin", plugin, "--problem", "hike", "--iterations", 2, "--out", out, status=status)
        cli("report", out, "--plugin", plugin)
        pages.append((out / "report.html").read_text(encoding="utf-8"))
    solved, failed = pages
    assert solved.index("<details") < solved.index("Boots") < solved.index("Convergence") and "river" not in solved
    assert "The &lt;river&gt; was too high." in failed and "Boots" not in failed


def test_a_note_beside_many_columns_gets_a_line_of_its_own():
    note = "This <sentence> is long enough to make the table one of prose."
    rows = [dict.fromkeys("abcde", 1) | {"note": text} for text in (note, "")]
    html = Page("A page", sections=[Section("Steps", table=rows)]).html()
    assert html.count('<tr class="remark">') == 1 and '<td colspan="4">This &lt;sentence&gt;' in html
    assert ">note<" not in html and html.count('<tr class="noted">') == 1
