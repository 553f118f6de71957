"""The tarball, the .deb, the systemd unit and the Compose file. Neither systemd nor a Docker engine is run."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness import ROOT, VPGATE, run


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(ROOT / "scripts/dist", VPGATE, folder)
    yield folder
    shutil.rmtree(folder)


def test_the_deb_installs_runs_and_keeps_its_configuration_when_removed(stage, dist):
    [deb] = dist.glob("*.deb")
    assert run(VPGATE, "--version") == "vpgate " + run("dpkg-deb", "--field", deb, "Version").replace("~", "-")
    root = stage.folder / "root"
    stage.write("root/var/lib/dpkg/status", "")
    # The scratch root has no shell for the scripts, and none of the packages that this one depends on.
    dpkg = ("dpkg", f"--root={root}", f"--log={stage.folder}/dpkg.log", "--force-script-chrootless,depends,not-root")
    run(*dpkg, "--install", deb)

    assert "vpgate:" in (root / "etc/passwd").read_text()
    assert (root / "usr/lib/systemd/system/vpgate.service").is_file()
    run(root / "usr/bin/vpgate", "check", "-c", root / "etc/vpgate/vpgate.yaml")
    run(root / "usr/bin/vpgate", "demo", "--exit", cwd=root)

    run(*dpkg, "--remove", "vpgate")
    assert not (root / "usr/bin/vpgate").exists()
    assert (root / "etc/vpgate/vpgate.yaml").is_file()


def test_the_tarball_unpacks_and_runs(stage, dist):
    [tarball] = dist.glob("*.tar.gz")
    run("tar", "-xf", tarball, "-C", stage.folder)
    folder = stage.folder / tarball.name.removesuffix(".tar.gz")
    run(folder / "vpgate", "check", "-c", folder / "vpgate.yaml")
    run(folder / "vpgate", "demo", "--exit", cwd=folder)


def test_systemd_finds_the_unit_sound_and_confined(stage):
    # systemd looks for the command only in the system's folders.
    text = (ROOT / "deploy/systemd/vpgate.service").read_text()
    for key in ("ExecStart", "ExecReload"):
        text = text.replace(f"{key}=vpgate ", f"{key}={VPGATE} ")
    unit = stage.write("vpgate.service", text)
    # An unknown key is only a warning.
    verified = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert verified.returncode == 0 and "vpgate.service" not in verified.stderr, verified.stderr
    run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


def test_the_compose_file_parses_and_its_configurations_pass(stage):
    compose = ROOT / "deploy/compose"
    nowhere = {"DOCKER_HOST": f"unix://{stage.folder}/no-engine", "DOCKER_CONFIG": str(stage.folder)}
    command = (shutil.which("docker-compose"), "-f", compose / "compose.yaml", "config", "--format", "json")
    services = json.loads(run(*command, env=nowhere))["services"]
    for service in services.values():
        assert all(Path(volume["source"]).exists() for volume in service.get("volumes", []))
        assert all(port["host_ip"] == "127.0.0.1" for port in service.get("ports", []))

    config = stage.write("vpgate/vpgate.yaml", (compose / "vpgate/vpgate.yaml").read_text())
    stage.write("vpgate/secret", run(VPGATE, "secret"))
    shutil.copy(stage.folder / "issuer/jwks.json", config.parent)
    run(VPGATE, "check", "-c", config)
    run(VPGATE, "verify", "-c", config, "-", input=stage.present("any-nonce", aud="compose"))

    for volume in services["prometheus"]["volumes"]:
        shutil.copy(volume["source"], stage.folder / Path(volume["target"]).name)
    run("promtool", "check", "config", stage.folder / "prometheus.yml")


def test_the_traffic_that_trains_the_optimised_build_is_served(tmp_path):
    output = run(sys.executable, ROOT / "benches/proxies/training.py", tmp_path, "--visitors", "1")
    assert "Every request of the training got its expected answer." in output
