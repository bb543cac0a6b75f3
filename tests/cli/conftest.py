import subprocess

import pytest

from fireledger.project.file import project_name
from tests.work import COMMAND, Work


@pytest.fixture(scope="session")
def demo(cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    done = subprocess.run([*COMMAND, "demo", folder], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "synthetic" in done.stdout
    return Work(project_name(folder / "inventory.toml"), folder)
