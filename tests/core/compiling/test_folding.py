import pytest

from metaloc.compiling.folding import folded
from support import write

LIMIT = 7


class Collector:
    def visit(self, last, seen, item):
        return [*seen, item], item == last


def test_a_folded_generator_visits_the_same_items_and_can_stop():
    step = 2

    def numbers(first, scale=1):
        yield -1
        for number in range(first, 100, step):
            if number > LIMIT:
                return
            yield number * scale

    assert folded(numbers)(Collector(), None, [], 1) == (list(numbers(1)), None)
    assert folded(numbers)(Collector(), 30, [], 1, 10) == ([-1, 10, 30], 30)


def _answered():
    answer = yield 1
    yield answer


@pytest.mark.parametrize("function", [_answered, lambda: (1, 2), None])
def test_what_is_no_plain_generator_is_left_alone(function):
    assert folded(function) is None


def test_source_that_has_changed_since_is_not_used(tmp_path):
    names = {}
    exec(compile("def numbers():\n    yield 1\n", str(tmp_path / "edited.py"), "exec"), names)
    write(tmp_path / "edited.py", "def numbers():\n    yield 2\n")
    assert folded(names["numbers"]) is None
