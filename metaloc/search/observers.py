"""The shipped observers."""

from dataclasses import dataclass, field
from typing import Any

from metaloc.search.context import Context, Outcome


@dataclass
class ProgressBar:
    """Show the progress and the best value on standard error, where that is a terminal."""

    _bar: Any = field(default=None, init=False)

    def __call__(self, outcome: Outcome, context: Context[Any]) -> None:
        if self._bar is None:
            from tqdm import tqdm

            layout = "{percentage:3.0f}% |{bar}| {elapsed} {desc}"
            self._bar = tqdm(total=1.0, bar_format=layout, disable=None, leave=False, miniters=0)
        if not self._bar.disable:
            best = "none feasible yet" if context.best is None else f"best {context.best.objective:,.10g}"
            self._bar.set_description_str(best, refresh=False)
            self._bar.update(min(context.progress, 1.0) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
