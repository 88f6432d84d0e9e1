import pytest

from minto.errors import InputError


class Files:
    """Reads text or bytes through a file, and keeps what the reader said."""

    def __init__(self, folder):
        self.folder = folder
        self.said = []

    def read(self, content, name="model"):
        from minto.formats import read  # not on top: this file can load before the compiled reader is rebuilt

        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        self.said.clear()
        return read(self.folder / name, self.said.append)

    def error(self, content, name="model"):
        with pytest.raises(InputError) as caught:
            self.read(content, name)
        assert caught.value.file == str(self.folder / name)
        return caught.value


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
