import re

import pytest
from typer.testing import CliRunner

from stepshop.cli.app import app
from stepshop.comparison.reproduction.errata import TRAPS, find_errors, paper_instances
from stepshop.models.files.reading import example
from support import brute_force


def test_only_wrong_answers_are_counted():
    errors = find_errors([example("lemma-1"), example("printed-bound")])
    assert errors["Lemma 1"] == pytest.approx([100 * (20 - 17) / 17])
    assert errors["A model that waits"] == pytest.approx([100 * (16 - 17) / 17])
    assert errors["Lemma 2"] == errors["Printed bound"] == []


def test_the_command_prints_the_shares_that_brute_force_finds():
    instances = paper_instances(4, 3, seed=5)
    result = CliRunner().invoke(app, ["errata", "--jobs", "4", "--count", "3", "--seed", "5"])
    assert result.exit_code == 0
    assert "27 instances of 4 jobs" in result.stdout
    counts = {
        trap: sum(answer_of(instance) != brute_force(instance) for instance in instances)
        for trap, answer_of in TRAPS.items()
    }
    assert counts["Printed bound"] > 0
    for trap, wrong in counts.items():
        assert re.search(rf"^{trap} +{wrong} +{wrong / 27:.1%}", result.stdout, re.MULTILINE)


@pytest.mark.parametrize(
    ("option", "value"), [("--jobs", "13"), ("--jobs", "0"), ("--count", "0"), ("--seed", "-1")]
)
def test_bad_options_are_refused(option, value):
    result = CliRunner().invoke(app, ["errata", option, value])
    assert result.exit_code == 2
    assert option.strip("-") in result.stderr
