import pytest

from stepshop import InputError, evaluate, example, generate, read, solve, write
from support import brute_force


def test_the_workshop_shows_what_the_lesson_needs():
    workshop = example()
    best = solve(workshop, "enumerate").schedule
    assert (best.makespan, brute_force(workshop, allow_idle=True)) == (56, 54)
    assert (
        {job.learned1 for job in best.jobs} == {job.learned2 for job in best.jobs} == {True, False}
    )
    for rule in ("j2ld", "j2u", "j2v", "j2uv"):
        assert solve(workshop, f"{rule}-pi").makespan > best.makespan


def test_decimal_starts_meet_their_dates_exactly():
    menu = evaluate(example("decimals"), ["Poster", "Flyer", "Menu", "Atlas", "Label"]).jobs[2]
    assert (menu.start1, menu.learned1) == (0.3, True)


@pytest.mark.parametrize("jobs", [7, 20, 100])
def test_the_paper_examples_are_the_generators(jobs):
    assert example(f"paper-{jobs}") == generate(jobs)


def test_an_unknown_example_lists_the_known_ones():
    with pytest.raises(InputError, match=r"workshop.*waiting-pays"):
        example("shop")


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("error")
def test_an_examples_bare_name_needs_no_warning(elsewhere):
    assert read("workshop") == example()


def test_a_users_own_file_wins_even_under_another_suffix(elsewhere):
    write(generate(3), "workshop.csv")
    assert read("workshop.csv") == generate(3)
    with pytest.raises(InputError, match=r"did you mean workshop\.csv"):
        read("workshop")


@pytest.mark.parametrize(
    ("path", "advice"),
    [
        ("mine/workshop.csv", "give just workshop"),
        ("workshop.xlsx", "give just workshop"),
        ("workshop.csv", "give just workshop"),
        ("data/examples/workshop.csv", "give just workshop"),
        ("workshp.csv", "check the path"),
    ],
)
def test_a_mistyped_path_reads_no_example(elsewhere, path, advice):
    with pytest.raises(InputError, match=f"no such file.*{advice}"):
        read(path)
