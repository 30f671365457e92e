import pytest

from solver import SolverError, read_instance


def test_the_classic_format_is_read(tmp_path):
    path = tmp_path / "small.txt"
    path.write_bytes(b"\xef\xbb\xbf15\t1\r\n0 0 0\r\n1.5\t-2 0\r\n\r\n3 4 10\r\n")
    xy, rewards, budget = read_instance(path)
    assert (xy.tolist(), rewards.tolist(), budget) == ([[0, 0], [1.5, -2], [3, 4]], [0, 0, 10], 15)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "needs a line with the budget"),
        (b"15 1\n0 0 0\n1 1\n", "line 3"),
        (b"15 1\n0 0 0\n1 nan 0\n", "line 3"),
        (b"\xff\xfe\n0 0 0\n1 1 0\n", "line 1"),
        (b"15 2\n0 0 0\n1 1 0\n", "2 paths"),
    ],
)
def test_bad_text_is_refused_by_cause(tmp_path, data, cause):
    path = tmp_path / "bad.txt"
    path.write_bytes(data)
    with pytest.raises(SolverError, match=cause):
        read_instance(path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(SolverError, match=r"cannot read .*absent"):
        read_instance(tmp_path / "absent.txt")
