"""The charts of one run."""

from typing import Any

from metaloc.charts import chart


def convergence(points: list[list[float]], bound: float | None) -> str:
    """Each point begins with its seconds and ends with its objective."""

    def draw(axes: Any) -> None:
        axes.step([point[0] for point in points], [point[-1] for point in points], where="post", label="best so far")
        if bound is not None:
            axes.axhline(bound, color="#555555", linestyle="--", label="bound")
        axes.set(xscale="log", xlabel="seconds", ylabel="objective")

    return chart(draw, 2.6)


def outcomes(operators: list[dict[str, Any]]) -> str:
    colours = {"best": "#009e73", "better": "#0072b2", "accepted": "#56b4e9", "rejected": "#c9d1d9"}

    def draw(axes: Any) -> None:
        rows, left = range(len(operators)), [0] * len(operators)
        for outcome, colour in colours.items():
            counts = [operator[outcome] for operator in operators]
            axes.barh(rows, counts, 0.6, left=left, color=colour, label=outcome)
            left = [sum(each) for each in zip(left, counts, strict=True)]
        axes.set_yticks(rows, [f"{each['name']} ({each['kind'].removesuffix('_operator')})" for each in operators])
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.set_xlabel("iterations")

    return chart(draw, max(1.5, 0.9 + 0.3 * len(operators)))


def weights(course: dict[str, list[float]], operators: list[dict[str, Any]]) -> str:
    """As shares among rivals. Repair operators, which are drawn apart from the others, are dashed."""
    (_, iterations), *lines = course.items()
    is_repair = [operator["kind"] == "repair_operator" for operator in operators]

    def draw(axes: Any) -> None:
        for (name, values), repairs in zip(lines, is_repair, strict=True):
            rivals = [other for (_, other), same in zip(lines, is_repair, strict=True) if same == repairs]
            shares = [value / (sum(each) or 1.0) for value, *each in zip(values, *rivals, strict=True)]
            axes.plot(iterations, shares, "--" if repairs else "-", label=f" {name}")
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.set(xlabel="iteration", ylabel="share of the weight", ylim=(0, 1.02))

    return chart(draw, max(2.6, 0.22 * len(lines)))
