"""Any accepted form reads back the same, and any bytes give an instance or our own error."""

import csv
import io
import math
from contextlib import suppress
from itertools import cycle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepshop import InputError, Instance, example, read, write
from stepshop.models.instance import COLUMNS
from stepshop.models.names import parsed, spelled

pytestmark = pytest.mark.filterwarnings("ignore::stepshop.InputWarning")

ODD_NAMES = ["=1+1", "'=x", "''-1", "007", "NA", " a", "a", "a,b", "a;b", '"', "a\nb", "#1", "--"]
ODD_NAMES += ["$x$", "[red]", "Fräse", "1.10", "job", "u1", "#N/A", "\t@", "[1]", "u 1"]
ANY_NAME = st.sampled_from(ODD_NAMES) | st.text(min_size=1, max_size=6).filter(str.strip)
TYPED_NAME = st.text("aäß07 ,;.|\"'=", min_size=1, max_size=6).map(lambda x: f"J{x}".strip())


@st.composite
def instances(draw, names, machines=(2,), weighted=False):
    jobs = draw(st.lists(names, min_size=1, max_size=4, unique=True))
    scale = draw(st.sampled_from([1, 10, 1000, 10**6]))
    ticks = st.integers(0, 9999) | st.integers(0, 10**9)
    # Dates in these ranges, if they are out of reach, are refused as calendar dates.
    dates = ticks.filter(lambda x: not (36e3 < x / scale < 56e3 or 20e6 < x / scale < 21e6))
    u = [[draw(ticks) for _ in jobs] for _ in range(draw(st.sampled_from(machines)))]
    v = [[draw(st.integers(0, x)) for x in times] for times in u]
    ld = [[draw(dates | st.just(math.inf)) for _ in jobs] for _ in u]
    weight = [draw(st.integers(1, 9)) for _ in jobs] if weighted and draw(st.booleans()) else None
    return Instance.from_arrays(*np.divide([u, v, ld], scale), weight=weight, names=jobs)


def any_shop(names):
    return instances(names, machines=(1, 2, 2, 3), weighted=True)


def same(first, second):
    """Under the makespan, equality does not look at the weights."""
    return first == second and first.weight.tolist() == second.weight.tolist()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dossier à part")


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".json"])
@given(instance=any_shop(ANY_NAME))
def test_our_own_files_read_back_unchanged(folder, suffix, instance):
    write(instance, path := folder / f"own{suffix}", overwrite=True)
    assert same(read(path), instance)


@settings(max_examples=30)
@given(instance=any_shop(st.sampled_from(ODD_NAMES)))
def test_our_own_workbooks_read_back_unchanged(folder, instance):
    write(instance, path := folder / "own.xlsx", overwrite=True)
    assert same(read(path), instance)


@given(instance=any_shop(ANY_NAME))
def test_our_own_frames_read_back_unchanged(instance):
    assert same(Instance.from_frame(instance.to_frame()), instance)


def numeral(value, mark, separator):
    if math.isinf(value):
        return "never"
    return f"{value:,.6f}".translate({ord("."): mark, ord(","): separator})


@settings(max_examples=300)
@given(instance=instances(TYPED_NAME), data=st.data())
@pytest.mark.slow
def test_any_accepted_form_reads_back_the_same(folder, instance, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    delimiter = pick(",", ";", "\t", " ", "|")
    marks = pick((".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0"), (".", "'"))
    columns = {"job": instance.names, "remark": ["x, y; z"] * len(instance)}
    for name, values in zip(COLUMNS, instance.columns, strict=True):
        columns[name[:-1] + pick("", "_", " ") + name[-1]] = [numeral(x, *marks) for x in values]
    order = data.draw(st.permutations(list(columns)))
    rows = [list(map(pick(str.lower, str.upper), order))]
    for row in zip(*(columns[name] for name in order), strict=True):
        rows += [row] + [[]] * pick(0, 1)

    stream = io.StringIO(newline="")
    stream.write(pick("", f"sep={delimiter}\r\n", "Plan; week 3, draft\n\n"))
    quoting, ending = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), pick("\n", "\r\n", "\r")
    csv.writer(stream, delimiter=delimiter, quoting=quoting, lineterminator=ending).writerows(rows)
    path = folder / "form.txt"
    path.write_bytes(stream.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-32")))
    assert read(path) == instance


LAYOUTS = ("one row", "machines above", "machines repeated", "machines below", "row per machine")
NOTATIONS = ("{q}{m}", "{q}{m}j", "{q}_{{{m}j}}", "${q}_{{{m},j}}$", "Machine {m} {q}", "{q} M{m}")


def laid_out(instance, layout, notation, quantities):
    """The instance's rows in one of the layouts. With the quantity u alone, nothing learns."""
    machines = [str(m + 1) for m in range(instance.machines)]
    slots = [(q, m) for m in machines for q in quantities]
    weights = instance.weight.tolist()

    def time(j, q, m):
        value = getattr(instance, f"{q.lower()}{m}")[j].item()
        return "never" if math.isinf(value) else value

    jobs = list(enumerate(instance.names))
    if layout == "row per machine":
        return [["Job", "Machine", *quantities, "Weight"]] + [
            [name, f"M{m}", *(time(j, q, m) for q in quantities), weights[j]]
            for j, name in jobs
            for m in reversed(machines)
        ]
    if layout == "one row":
        header = [["Job", *(notation.format(q=q, m=m) for q, m in slots)]]
    elif layout == "machines below":
        slots.sort(key=lambda slot: quantities.index(slot[0]))
        header = [["Job", *(q * (m == "1") for q, m in slots)], ["", *(f"M{m}" for _, m in slots)]]
    else:
        shown = [f"Machine {m}" * (q == "u" or layout == "machines repeated") for q, m in slots]
        header = [["Job", *shown], ["", *(q for q, _ in slots)]]
    header = [[*row, "" if k else "Weight"] for k, row in enumerate(header)]
    return header + [[name, *(time(j, q, m) for q, m in slots), weights[j]] for j, name in jobs]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("across", [False, True], ids=["down", "across"])
@pytest.mark.parametrize("quantities", [("u", "v", "LD"), ("u",)], ids=["learning", "textbook"])
def test_every_layout_reads_back_the_same(folder, ods, xlsx, layout, across, quantities):
    def text(rows):
        stream = io.StringIO()
        csv.writer(stream).writerows(rows)
        return stream.getvalue().encode()

    @settings(max_examples=8)
    @given(
        instances(TYPED_NAME, (1, 2, 3, 11), weighted=True),
        st.sampled_from(NOTATIONS),
        st.booleans(),
    )
    def check(instance, notation, titled):
        rows = laid_out(instance, layout, notation, quantities)
        title = "Time of each job by machine" if instance.machines > 1 else "Time of each job"
        rows = [[title]] * titled + ([*zip(*rows, strict=True)] if across else rows)
        if len(quantities) == 1:
            u, never = instance.u, np.full(instance.u.shape, math.inf)
            instance = Instance.from_arrays(
                u, u, never, weight=instance.weight, names=instance.names
            )
        for save in (text, next(workbooks)):
            (folder / "layout").write_bytes(save(rows))
            assert same(read(folder / "layout"), instance)

    workbooks = cycle([xlsx, ods])
    check()


def read_or_refuse(path, content):
    path.write_bytes(content)
    with suppress(InputError):
        assert len(read(path)) > 0


PIECES = [b"job,u1,v1,ld1,u2,v2,ld2\n", b"u1 v1 ld1 u2 v2 ld2\n", b"1,1,1,1,1,1", b"sep=", b"1e9"]
PIECES += [b'"u1":', b'"jobs":', b"null", b"\xff\xfe", b"PK\x03\x04", b"l\0d\0", b"Total"]
PIECES += [b"job,machine,u\n", b"job,M1,M2\n", b"A,1,1\n", b"A,2,1\n", b"1:30", b"u1,", b"u2,"]
PIECES += [bytes([byte]) for byte in b'\n\r\t ,;."[]{}:-1\0\xe4']


@settings(max_examples=400)
@given(pieces=st.lists(st.sampled_from(PIECES) | st.binary(max_size=3), max_size=25))
def test_any_bytes_give_an_instance_or_our_error(folder, pieces):
    read_or_refuse(folder / "any", b"".join(pieces))


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
@given(share=st.floats(0, 1), cut=st.integers(0, 9), piece=st.sampled_from(PIECES))
def test_a_damaged_file_gives_an_instance_or_our_error(folder, suffix, share, cut, piece):
    sound = folder / f"sound{suffix}"
    if not sound.exists():
        write(example("decimals"), sound)
    content = sound.read_bytes()
    start = int(share * len(content))
    read_or_refuse(folder / f"damaged{suffix}", content[:start] + piece + content[start + cut :])


@pytest.mark.parametrize("name", ["workshop.ods", "merged-uvld.xls"])
@settings(max_examples=8)
@given(share=st.floats(0, 1), junk=st.binary(min_size=4, max_size=4))
def test_a_damaged_ods_or_xls_gives_an_instance_or_our_error(folder, name, share, junk):
    content = (Path(__file__).parent / "inputs" / name).read_bytes()
    start = int(share * len(content))
    read_or_refuse(folder / name, content[:start] + junk + content[start + 4 :])


@settings(max_examples=300)
@given(names=st.lists(ANY_NAME, min_size=1, max_size=4, unique=True))
def test_a_printed_sequence_names_its_jobs(names):
    assert parsed(spelled(names), sorted(names)) == names
