import tempfile
from pathlib import Path

import pytest
from harness import Stage


@pytest.fixture
def stage():
    # Not pytest's own folder: nginx's workers and PHP drop root, and must still read this one.
    with tempfile.TemporaryDirectory(prefix="vpgate-e2e-") as name:
        Path(name).chmod(0o755)
        stage = Stage(Path(name))
        yield stage
        stage.close()
        for log in sorted(stage.folder.glob("*.log")):
            print(f"--- {log.name}\n{log.read_text(errors='replace')[-3000:]}")
