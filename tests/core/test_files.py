import pytest
from hypothesis import given
from hypothesis import strategies as st

from thenar.core.documents import read_document
from thenar.core.errors import FileError, ThenarError, import_extra
from thenar.core.files import atomic_path, read_bytes, read_text

LINES = st.lists(st.text(st.characters(categories=["L", "N", "Zs"])), max_size=4)
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@given(LINES, st.sampled_from(ENCODINGS), st.sampled_from(["\n", "\r\n", "\r"]))
def test_text_reads_the_same_however_it_was_saved(tmp_path_factory, lines, encoding, ending):
    path = tmp_path_factory.getbasetemp() / "text"
    path.write_bytes(ending.join(["first", *lines]).encode(encoding))
    assert read_text(path, 10**6) == "\n".join(["first", *lines])


def test_a_code_page_is_refused_with_its_line(write):
    with pytest.raises(FileError, match="line 2 is not UTF-8"):
        read_text(write("a", "one\ncittà".encode("cp1252")), 100)


@pytest.mark.parametrize(("content", "cause"), [(b"", "empty"), (b"x" * 101, "larger than")])
def test_empty_and_oversized_files_are_refused(write, content, cause):
    with pytest.raises(FileError, match=cause):
        read_bytes(write("a", content), 100)


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(write, tmp_path):
    path = write("kept.txt", "old")
    with pytest.raises(KeyboardInterrupt), atomic_path(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_from_a_later_release_says_so(write):
    with pytest.raises(FileError, match=r"format 2 .* later release"):
        read_document(write("a.toml", "format = 2"))


def test_a_missing_extra_gives_its_install_command():
    with pytest.raises(ThenarError, match=r'pip install "\.\[video\]"'):
        import_extra("not_installed_anywhere", "video", "An MP4")
