"""Messages from a process to all that it has forked. Posting never waits for a reader."""

import os
import pickle
from collections.abc import Iterator
from typing import Any


class Bulletin:
    def __init__(self) -> None:
        import tempfile

        self._file, self._read = tempfile.TemporaryFile(), 0  # noqa: SIM115 - it lives until `close`

    def close(self) -> None:
        self._file.close()

    def post(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self._file.write(len(data).to_bytes(8, "big") + data)
        self._file.flush()

    def unread(self) -> Iterator[Any]:
        """The messages that this process has not read yet, as far as they are written whole."""
        while len(header := os.pread(self._file.fileno(), 8, self._read)) == 8:
            size = int.from_bytes(header, "big")
            if len(data := os.pread(self._file.fileno(), size, self._read + 8)) < size:
                return
            self._read += 8 + size
            yield pickle.loads(data)
