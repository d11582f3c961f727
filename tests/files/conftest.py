import pytest

import stepshop


@pytest.fixture
def load(tmp_path):
    """Save text or bytes as a file, and read it."""

    def load(content, name="jobs.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return stepshop.read(path)

    return load


@pytest.fixture
def faults(load):
    """The faults for which this content is refused, without the folder's name."""

    def faults(content, name="jobs.csv"):
        with pytest.raises(stepshop.InputError) as refusal:
            load(content, name)
        return [fault[fault.index(name) :] for fault in refusal.value.faults]

    return faults
