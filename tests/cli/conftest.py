import shlex

import pytest

from trainorder.cli.main import main


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def cli(line):
        status = main(shlex.split(line))
        return status, "".join(capsys.readouterr())

    return cli
