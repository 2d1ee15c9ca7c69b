"""Help comes in groups, and its examples are commands that parse."""

import re
import shlex

import pytest
from typer.main import get_command

from srd_batch.cli import app
from tests.processes import cli


def commands(group, path=()):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, (*path, name))
        else:
            yield (*path, name), command


COMMANDS = dict(commands(get_command(app)))


@pytest.mark.parametrize("path", COMMANDS, ids=" ".join)
def test_each_command_has_an_example_that_parses(path):
    command = COMMANDS[path]
    text = command.get_help(command.make_context(path[-1], [], resilient_parsing=True))
    examples = [shlex.split(line) for line in re.findall(r"(?m)^  srd-batch (.*)", text)]
    assert examples
    for words in examples:
        assert command.make_context(path[-1], words[words.index(path[-1]) + 1 :]).args == []


def test_every_option_is_in_a_short_group():
    blocks = cli("solve", "--help").stdout.split("\n\n")
    groups = {x.partition(":")[0]: re.findall(r"(?m)^  -", x) for x in blocks if "\n  -" in x}
    assert [*groups][:3] == ["The question", "Where people travel", "What can fail"]
    assert max(map(len, groups.values())) <= 10
    assert sum(map(len, groups.values())) == len(COMMANDS["solve",].params)  # FILE for --help


def test_every_command_is_listed_whole():
    text = cli("--help").stdout
    assert re.findall(r"(?m)^  (\w+)  ", text)[:5] == ["init", "check", "rank", "evaluate", "solve"]
    assert (
        all(f"\n  {path[0]} " in text for path in COMMANDS) and "..." not in text.split("\n", 1)[1]
    )


def test_help_shows_no_markup():
    text = cli("rank", "--help").stdout
    assert "  [required]" in text and "\\" not in text
