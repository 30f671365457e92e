import pytest

from missions.errors import InputError
from missions.readers import ReadOptions, read_targets
from tui.cli.output import worded


@pytest.fixture
def saved(tmp_path):
    def save(content, name="field.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(saved):
    return lambda content, name="field.csv", **options: read_targets(
        saved(content, name), ReadOptions(**options)
    )


@pytest.fixture
def refusal(read):
    """The message with which a file is refused, after the file's name, with its flags."""

    def refuse(content, name="field.csv", **options):
        with pytest.raises(InputError) as caught:
            read(content, name, **options)
        _, named, cause = worded(caught.value.message).partition(f"{name}: ")
        assert named
        return cause

    return refuse
