import pytest

from workstation.formats import ReadOptions, read_recording


@pytest.fixture
def read(tmp_path):
    """Write text, lines or bytes to a file, and read it with the given options."""

    def write_and_read(content, name="trial.csv", written_as="utf-8", **options):
        if isinstance(content, list):
            content = "\n".join(content) + "\n"
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(written_as))
        return read_recording(path, ReadOptions(**options))

    return write_and_read
