"""A server in a Java process, which runs for as long as a `with` block."""

import subprocess


class JavaServer:
    """A subclass has `start`, which calls `_launch` and waits until the server answers."""

    _process = None

    def _launch(self, command, log):
        self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)

    def kill(self):
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            self._process = None

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_):
        self.kill()
