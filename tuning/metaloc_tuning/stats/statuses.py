"""What a table says about how each run ended."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

#: The words of a heading that make it a column of statuses.
_HEADINGS = re.compile(r"status|terminat|(exit|return)(code|state|reason)|(stop|end)(ping)?reason")
#: Columns that may hold statuses, or something else. They count if they hold a word that is known.
_POSSIBLE_HEADINGS = re.compile(r"(run|job|trial|task|solver?)?(state|outcome|result)|exit|ended")

_OUR_ENDS = "time|cputime|iterations|evaluations|stagnation|target|optimal|unproven"
_FINISHED = re.compile(
    rf"{_OUR_ENDS}|ok|okay|done|finished|completed?|success|successful|succeeded|solved|converged|feasible|normal|"
    r"pass|passed|valid|opt|optimum|(integer|locally)(optimal|solved)|sat|satisfiable|unsat|unsatisfiable|true|yes|0"
)
_FAILED = re.compile(
    r"errors?|errored|fail|failed|failure|crash|crashed|timeout|timedout|killed|aborted|cancell?ed|interrupted|pruned|"
    r"exception|outofmemory|oom|memout|segfault|infeasible|unbounded|invalid|diverged|tle|mle|dnf|nosolution(found)?|"
    r"preempted|skipped|running|waiting|pending|queued|unfinished|incomplete|unsolved|unsuccessful|"
    r"not(solved|finished|converged|run)"
)
#: In a column of statuses, a longer text such as "MemoryError" is a failure too, unless it is like "no error".
_NAMES_A_FAILURE = re.compile(
    r"(?!no[^d]|without).*(error|fail|crash|timeout|timedout|killed|abort|cancel|exception).*"
)
_YES, _NO = {"true", "yes"}, {"false", "no"}
#: The headings of columns of yes and no that say whether a run finished.
_FINISHED_FLAGS = re.compile(r"(is)?(ok|done|finished|completed?|success|successful|succeeded|solved|converged)")


class Ending(NamedTuple):
    """A run's status that does not mean "finished", such as `status TIMEOUT`."""

    text: str
    #: False where the word may or may not mean a failure.
    is_failure: bool


def _bare(text: Any) -> str:
    """So that `Timed out`, `TIMED_OUT` and `timedOut` are one word, and so are `TrialState.FAIL` and `fail`."""
    word = re.sub(r"^[A-Za-z]+(State|Status)\.|(?<=\d)\.0$", "", "" if text is None else str(text))
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", word).casefold())


def _is_telling(word: str) -> bool:
    """`--failed 1` is about an exit code, and not about the seed 1."""
    return bool(word) and not word.isdigit() and word not in _YES | _NO


def is_status_heading(heading: str) -> bool:
    """Whether a column of this name holds statuses, whatever its cells are."""
    return bool(_HEADINGS.search(_bare(heading)))


class Statuses:
    """Reads the statuses of runs. `finished` and `failed` hold the user's words, which go before the known ones."""

    def __init__(self, finished: Collection[str] = (), failed: Collection[str] = ()) -> None:
        self._finished, self._failed = set(map(_bare, finished)), set(map(_bare, failed))

    def _is_finished(self, word: str) -> bool:
        return word in self._finished or (word not in self._failed and bool(_FINISHED.fullmatch(word)))

    def _is_failed(self, word: str) -> bool:
        is_known = bool(_FAILED.fullmatch(word) or _NAMES_A_FAILURE.fullmatch(word))
        return word in self._failed or (word not in self._finished and is_known)

    def _unfinished(self, heading: str, words: set[str]) -> dict[str, bool]:
        """The words of one column that do not mean "finished", and for each whether it surely means a failure."""
        name, finished = _bare(heading), set(filter(self._is_finished, words))
        suspect = set(filter(_FAILED.fullmatch, words)) | {word for word in words & self._failed if _is_telling(word)}
        if _HEADINGS.search(name) or (_POSSIBLE_HEADINGS.fullmatch(name) and (suspect or finished - {"0"})):
            # An empty cell stands out only where other runs say that they finished.
            return {word: self._is_failed(word) for word in words - finished if word or finished}
        if _FAILED.fullmatch(name.removeprefix("is")):
            suspect |= words & _YES
        elif _FINISHED_FLAGS.fullmatch(name):
            suspect |= words & _NO
        # Under any other heading, a word such as "error" may be a label, so no run is left out for it unasked.
        return {word: word in self._failed for word in suspect - self._finished}

    def endings(self, rows: Sequence[Mapping[str, Any]], labels: Collection[str]) -> list[Ending | None]:
        """For each row, its status unless that means "finished". The columns in `labels` hold no statuses."""
        found: list[Ending | None] = [None] * len(rows)
        for heading in dict.fromkeys(key for row in rows for key in row if key not in labels):
            texts = {
                at: "" if row[heading] is None else str(row[heading]) for at, row in enumerate(rows) if heading in row
            }
            words = {text: _bare(text) for text in set(texts.values())}
            unfinished = self._unfinished(heading, set(words.values()))
            for index, text in texts.items() if unfinished else ():
                earlier = found[index]
                if words[text] in unfinished and (earlier is None or unfinished[words[text]] > earlier.is_failure):
                    found[index] = Ending(f"{heading} {text[:40] or '(empty)'}", unfinished[words[text]])
        return found
