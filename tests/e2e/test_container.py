"""The image's last stage around the binary under test, run by podman with the settings of the sidecar's manifest.

No image is pulled, and the pod has no network but its loopback. There is no kubelet, so the test lays out the mounts.
"""

import json
import os
import shutil
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import yaml

from harness import ROOT, VPGATE, eventually, run
from pod_programs import ADMIN, APPLICATION, PROXY, PUBLIC

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="the image was not run, because that needs root")

MANIFEST = {item["kind"]: item for item in yaml.safe_load_all((ROOT / "deploy/kubernetes/sidecar.yaml").read_text())}
POD = MANIFEST["Deployment"]["spec"]["template"]["spec"]
[SIDECAR] = POD["initContainers"]
USER, GROUP, FILES_GROUP = (POD["securityContext"][key] for key in ("runAsUser", "runAsGroup", "fsGroup"))
MOUNTS = {mount["name"]: mount["mountPath"] for mount in SIDECAR["volumeMounts"]}
MIB = 1 << 20
LIMIT = int(SIDECAR["resources"]["limits"]["memory"].removesuffix("Mi")) * MIB
BUDGET = LIMIT * 3 // 4 - 32 * MIB
# Its connection, its request, a buffer, the piece that waits, and the kernel's queues.
STALLED_DOWNLOAD = (26 + 16 + 64 + 64 + 192) * 1024
CHART_SHUTDOWN = yaml.safe_load((ROOT / "deploy/helm/vpgate/values.yaml").read_text())["config"]["shutdown"]
REDIS_PASSWORD = "sample-password"
PYTHON = (Path(sys.executable).resolve(), "-B", "/pod_programs.py")
# podman needs a policy on images. This one admits only those that were built here.
POLICY = {
    "default": [{"type": "reject"}],
    "transports": {"containers-storage": {"": [{"type": "insecureAcceptAnything"}]}},
}


class Pod:
    """A pod with the application and Redis, and a podman whose storage is in `folder`."""

    def __init__(self, folder):
        self.folder = folder
        policy = folder / ".config/containers/policy.json"
        policy.parent.mkdir(parents=True)
        policy.write_text(json.dumps(POLICY))
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "TMPDIR": str(folder),
            "PODMAN_IGNORE_CGROUPSV1_WARNING": "1",
        }
        storage = (f"--root={folder}/storage", f"--runroot={folder}/run", f"--tmpdir={folder}/tmp")
        self.command = ("podman", *storage, "--storage-driver=vfs", "--cgroup-manager=cgroupfs")

    def podman(self, *arguments):
        return run(*self.command, *arguments, env=self.environment, timeout=120)

    def build_images(self):
        build = ("build", "--network=none", "--pull=never", "--layers=false")
        # This folder takes the place of the stage that compiles.
        built = self.folder / "built"
        run(ROOT / "scripts/image-root", VPGATE, built / "image")
        (built / "state/vpgate").mkdir(mode=0o700, parents=True)
        dockerfile = ROOT / "deploy/Dockerfile"
        self.podman(*build, f"--build-context=build={built}", "--file", dockerfile, "--tag=localhost/vpgate", ROOT)

        # The other containers need only a process that holds the pod open, since they mount this machine's programs.
        bare = self.folder / "bare"
        bare.mkdir()
        shutil.copy(shutil.which("catatonit"), bare)
        (bare / "Dockerfile").write_text('FROM scratch\nCOPY catatonit /\nCMD ["/catatonit", "-P"]\n')
        self.podman(*build, "--tag=localhost/bare", bare)

    def start(self):
        self.podman("pod", "create", "--network=none", "--infra-image=localhost/bare", "shop")
        folders = {name for name in ("/usr", "/lib", "/lib64", sys.base_prefix) if Path(name).exists()}
        mounts = [f"--volume={name}:{name}:ro" for name in folders]
        mounts.append(f"--volume={ROOT}/tests/e2e/pod_programs.py:/pod_programs.py:ro")
        redis = (shutil.which("redis-server"), "--save", "", "--requirepass", REDIS_PASSWORD)
        self.add("redis", *mounts, "localhost/bare", *redis)
        self.add("application", *mounts, "localhost/bare", *PYTHON, "application", "[]")
        eventually("the application", lambda: self.call("get", APPLICATION, "/")["status"] == 200)

    def add(self, name, *arguments):
        self.podman("run", "--detach", "--pull=never", "--pod=shop", f"--name={name}", *arguments)

    def client(self, name, *arguments):
        """The command that runs a function of pod_programs.py in the pod."""
        return ("exec", "application", *PYTHON, name, json.dumps(arguments))

    def call(self, name, *arguments):
        return json.loads(self.podman(*self.client(name, *arguments)))


class Sidecar:
    """vpgate's container. Its configuration is the manifest's, with the test issuer and the pod's own Redis."""

    def __init__(self, pod, stage):
        self.pod, self.mount, self.state = pod, stage.folder / "mount", stage.folder / "state"
        self.settings = yaml.safe_load(MANIFEST["ConfigMap"]["data"]["vpgate.yaml"])
        self.settings["store"] = self.settings["store"].replace("redis.example.com", "localhost")
        [issuer] = yaml.safe_load(stage.issuers)["issuers"].values()
        self.settings["issuers"] = {"test": {"iss": issuer["iss"], "vct": issuer["vct"], "jwks_file": "jwks.json"}}
        self.files = {"secret": run(VPGATE, "secret"), "jwks.json": (stage.folder / "issuer/jwks.json").read_text()}

    def project(self):
        """Writes the mount as the kubelet does: each file is a link through `..data`, which it swaps in one step."""
        [volume] = [volume["projected"] for volume in POD["volumes"] if "projected" in volume]
        self.mount.mkdir(exist_ok=True)
        version = Path(tempfile.mkdtemp(prefix="..version-", dir=self.mount))
        version.chmod(0o755)
        for name, text in (self.files | {"vpgate.yaml": yaml.safe_dump(self.settings)}).items():
            (version / name).write_text(text)
            (version / name).chmod(volume["defaultMode"])
            os.chown(version / name, 0, FILES_GROUP)
            if not (self.mount / name).is_symlink():
                (self.mount / name).symlink_to(f"..data/{name}")
        (self.mount / "..data_tmp").symlink_to(version.name)
        (self.mount / "..data_tmp").replace(self.mount / "..data")
        for old in set(self.mount.glob("..version-*")) - {version}:
            shutil.rmtree(old)

    def start(self):
        self.project()
        self.state.mkdir()
        self.state.chmod(0o777)  # As an emptyDir is.
        confined = {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        }
        assert SIDECAR["securityContext"] == confined, "the options below no longer follow the manifest"
        self.pod.add(
            "vpgate",
            f"--user={USER}:{GROUP}",
            "--security-opt=no-new-privileges",
            "--read-only",
            "--read-only-tmpfs=false",
            "--cap-drop=ALL",
            f"--memory={LIMIT}",
            f"--memory-swap={LIMIT}",
            f"--env=REDIS_PASSWORD={REDIS_PASSWORD}",
            f"--volume={self.mount}:{MOUNTS['vpgate']}:ro",
            f"--volume={self.state}:{MOUNTS['vpgate-state']}",
            "localhost/vpgate",
        )
        for probe in ("startupProbe", "readinessProbe"):
            eventually(probe, lambda probe=probe: self.passes(probe), seconds=30)

    def passes(self, probe):
        return self.pod.call("get", ADMIN, SIDECAR[probe]["httpGet"]["path"])["status"] == 200

    def inspect(self):
        return json.loads(self.pod.podman("container", "inspect", "vpgate"))[0]["State"]

    def process_status(self):
        lines = Path(f"/proc/{self.inspect()['Pid']}/status").read_text().splitlines()
        return {name: value.split() for name, _, value in (line.partition(":") for line in lines)}


@pytest.fixture(scope="module")
def pod():
    # Not pytest's own folder, whose path is too long for podman's sockets.
    with tempfile.TemporaryDirectory(prefix="vpgate-pod-") as name:
        pod = Pod(Path(name))
        controllers = json.loads(pod.podman("info", "--format=json"))["host"]["cgroupControllers"]
        assert "memory" in controllers, "this machine cannot limit a container's memory, so the image was not run"
        pod.build_images()
        try:
            pod.start()
            yield pod
        finally:
            pod.podman("pod", "rm", "--force", "--ignore", "--time=0", "shop")


@pytest.fixture
def sidecar(pod, stage):
    yield Sidecar(pod, stage)
    with (stage.folder / "container.log").open("w") as log:
        subprocess.run([*pod.command, "logs", "vpgate"], env=pod.environment, stdout=log, stderr=log)
    pod.podman("rm", "--force", "--ignore", "--time=0", "vpgate")


def test_the_image_alone_is_not_root_and_owns_only_its_state(pod):
    [image] = json.loads(pod.podman("image", "inspect", "localhost/vpgate"))
    assert image["Config"]["User"] == f"{USER}:{GROUP}"
    root = Path(pod.podman("image", "mount", "localhost/vpgate").strip())
    state = root / MOUNTS["vpgate-state"].lstrip("/")
    assert [path for path in root.rglob("*") if path.stat().st_uid != 0] == [state]
    assert stat.S_IMODE(state.stat().st_mode) == 0o700
    assert "BEGIN CERTIFICATE" in (root / "etc/ssl/certs/ca-certificates.crt").read_text()
    pod.podman("image", "unmount", "localhost/vpgate")


def test_the_confined_sidecar_admits_a_presentation_once(pod, sidecar, stage):
    sidecar.start()
    status = sidecar.process_status()
    assert (set(status["Uid"]), int(status["CapBnd"][0], 16), status["NoNewPrivs"]) == ({str(USER)}, 0, ["1"])
    assert os.statvfs(f"/proc/{status['Pid'][0]}/root").f_flag & os.ST_RDONLY
    [application] = POD["containers"]
    for probe in ("livenessProbe", "readinessProbe"):
        target = application[probe]["httpGet"]
        assert pod.call("get", target["port"], target["path"])["status"] == 200

    refusal = pod.call("get", PROXY, "/")
    assert refusal["status"] == 401
    nonce = json.loads(refusal["text"])["nonce"]
    token = {"VP-Token": stage.present(nonce, aud=sidecar.settings["client_id"])}
    admitted = pod.call("get", PROXY, "/", token)
    assert admitted["status"] == 200 and "x-vp-issuer:" in admitted["text"].lower(), admitted
    assert "nonce_replayed" in pod.call("get", PROXY, "/", token)["text"]


def test_the_memory_limit_becomes_the_budget_and_holds_in_a_flood(pod, sidecar):
    """Under cgroup v1 the limit leaves out the kernel's socket buffers, so there this says nothing about those."""
    assert "max_memory" not in sidecar.settings
    sidecar.start()
    assert pod.call("metric", "vpgate_memory_budget_bytes") == BUDGET

    # Fewer than max_connections, so that it is memory that runs short.
    flood = pod.call("flood", 1900)
    assert BUDGET * 3 // 4 < flood["most_used"] <= BUDGET, flood
    # New requests may fill 7/8 of the budget. The last MiB may go to the store, to other connections and to rounding.
    assert flood["downloads"]["200"] * STALLED_DOWNLOAD > BUDGET * 7 // 8 - MIB, flood
    assert set(flood["visits"]) == {200}, flood

    state = sidecar.inspect()
    assert state["Running"] and not state["OOMKilled"]
    peak = int(sidecar.process_status()["VmHWM"][0]) * 1024
    print(flood, f"The most that the process held was {peak // MIB} MiB.")
    assert peak < LIMIT
    eventually("a free budget", lambda: pod.call("metric", "vpgate_memory_budget_used_bytes") < BUDGET // 10)
    assert sidecar.passes("livenessProbe") and sidecar.passes("readinessProbe")


def test_a_changed_mount_is_reloaded_and_a_broken_one_is_not(pod, sidecar):
    sidecar.start()
    assert pod.call("get", PROXY, "/news")["status"] == 401
    sidecar.settings["routes"].append({"path": "/news", "access": "public"})
    sidecar.project()
    eventually("the new route", lambda: pod.call("get", PROXY, "/news")["status"] == 200, seconds=30)

    sidecar.settings["routes"][-1] = {"path": "/news", "acess": "required"}
    sidecar.project()
    eventually("a failed reload", lambda: pod.call("metric", "vpgate_config_last_reload_successful") == 0, seconds=30)
    assert [pod.call("get", PROXY, path)["status"] for path in ("/news", PUBLIC, "/")] == [200, 200, 401]


@pytest.mark.parametrize(("settings", "late"), [({}, 0), ({"shutdown": CHART_SHUTDOWN}, 20)], ids=["sidecar", "chart"])
def test_sigterm_loses_no_request(pod, sidecar, settings, late):
    sidecar.settings |= settings
    sidecar.start()
    command = (*pod.command, *pod.client("drain", 50, late))
    with subprocess.Popen(command, env=pod.environment, stdout=subprocess.PIPE, text=True) as client:
        assert client.stdout.readline() == "in flight\n"
        pod.podman("stop", f"--time={POD['terminationGracePeriodSeconds']}", "vpgate")
        assert json.loads(client.stdout.read()) == [200] * (50 + late)
    assert sidecar.inspect()["ExitCode"] == 0
