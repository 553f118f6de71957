"""The manifests and the chart, against a real kube-apiserver. There is no kubelet, so no container starts."""

import json
import os
import secrets
import subprocess

import pytest
import yaml

from harness import ROOT, VPGATE, eventually, free_port, run

CHART = ROOT / "deploy/helm/vpgate"
EXAMPLE = ("--values", CHART / "example-values.yaml")
ALONE = ("--set", "config.upstream=http://shop,config.client_id=shop,config.issuers.proof.preset=proof")
FORWARD_AUTH = (
    "--set",
    "config.client_id=shop,config.issuers.proof.preset=proof",
    "--set",
    "config.forward_auth.dialect=envoy,config.trusted_proxies={10.0.0.0/8}",
)

# A minimal stand-in for the Prometheus Operator's definition, with only the fields that we use.
POD_MONITOR = """
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: podmonitors.monitoring.coreos.com}
spec:
  group: monitoring.coreos.com
  scope: Namespaced
  names: {kind: PodMonitor, plural: podmonitors}
  versions:
    - name: v1
      served: true
      storage: true
      schema:
        openAPIV3Schema:
          type: object
          properties:
            spec:
              type: object
              required: [selector]
              properties:
                selector:
                  type: object
                  properties:
                    matchLabels: {type: object, additionalProperties: {type: string}}
                podMetricsEndpoints:
                  type: array
                  items:
                    type: object
                    properties: {port: {type: string}, path: {type: string}, interval: {type: string}}
"""


def helm(stage, *arguments):
    return run("helm", *arguments, env={"PATH": os.environ["PATH"], "HOME": str(stage.folder)})


def render(stage, *options):
    return [item for item in yaml.safe_load_all(helm(stage, "template", "gate", CHART, *options)) if item]


def deployments(stage):
    """The objects of each way to deploy, by a name for its namespace."""
    files = sorted((ROOT / "deploy/kubernetes").glob("*.yaml"))
    return {
        "sidecar": [item for file in files for item in yaml.safe_load_all(file.read_text())],
        "replicas": render(stage, *EXAMPLE),
        "alone": render(stage, *ALONE),
        "forward-auth": render(stage, *FORWARD_AUTH),
    }


def only(kind, objects):
    [found] = [item for item in objects if item["kind"] == kind]
    return found


def start_cluster(stage):
    """Gives a function that creates objects in it."""
    client, peer, port, token = free_port(), free_port(), free_port(), secrets.token_hex()
    etcd, peers = f"http://127.0.0.1:{client}", f"http://127.0.0.1:{peer}"
    stage.start(
        "etcd",
        "--unsafe-no-fsync",
        f"--listen-client-urls={etcd}",
        f"--advertise-client-urls={etcd}",
        f"--listen-peer-urls={peers}",
        f"--initial-advertise-peer-urls={peers}",
        f"--initial-cluster=default={peers}",
        port=client,
    )
    key = stage.write("accounts.key", run("openssl", "ecparam", "-name", "prime256v1", "-genkey", "-noout"))
    stage.start(
        "kube-apiserver",
        f"--etcd-servers={etcd}",
        "--bind-address=127.0.0.1",
        "--advertise-address=127.0.0.1",
        "--endpoint-reconciler-type=none",
        f"--secure-port={port}",
        f"--cert-dir={stage.folder}",
        f"--token-auth-file={stage.write('tokens.csv', f'{token},test,1,system:masters')}",
        "--authorization-mode=RBAC",
        "--service-cluster-ip-range=10.96.0.0/24",
        "--service-account-issuer=https://cluster.example.com",
        f"--service-account-key-file={key}",
        f"--service-account-signing-key-file={key}",
        # So that it is Pod Security that rejects the privileged pod.
        "--allow-privileged",
        port=port,
    )
    cluster = {"server": f"https://127.0.0.1:{port}", "certificate-authority": str(stage.folder / "apiserver.crt")}
    config = {
        "clusters": [{"name": "test", "cluster": cluster}],
        "users": [{"name": "test", "user": {"token": token}}],
        "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
        "current-context": "test",
    }
    command = ("kubectl", "--kubeconfig", stage.write("kubeconfig", json.dumps(config)), "--cache-dir", stage.folder)

    def answers(path):
        return subprocess.run([*command, "get", "--raw", path], capture_output=True).returncode == 0

    eventually("kube-apiserver", lambda: answers("/readyz"), seconds=120)
    run(*command, "create", "-f", "-", input=POD_MONITOR)
    eventually("the PodMonitor definition", lambda: answers("/apis/monitoring.coreos.com/v1/podmonitors"))

    def create(namespace, *objects):
        options = ("--namespace", namespace, "--validate=strict", "--warnings-as-errors")
        run(*command, "create", *options, "-f", "-", input=yaml.safe_dump_all(objects))

    return create


def core(kind, name, labels=None, **rest):
    return {"apiVersion": "v1", "kind": kind, "metadata": {"name": name, "labels": labels or {}}, **rest}


def test_the_api_server_admits_everything_under_the_restricted_level(stage):
    create = start_cluster(stage)
    restricted = {"pod-security.kubernetes.io/enforce": "restricted"}
    for name, objects in deployments(stage).items():
        # No controller runs to make the account or the pod, and the level is enforced only on pods.
        template = only("Deployment", objects)["spec"]["template"]
        pod = core("Pod", "replica", template["metadata"]["labels"], spec=template["spec"])
        create(name, core("Namespace", name, restricted), core("ServiceAccount", "default"), *objects, pod)

    pod["metadata"]["name"] = "control"
    pod["spec"]["containers"][0]["securityContext"] = {"privileged": True}
    with pytest.raises(AssertionError, match='violates PodSecurity "restricted'):
        create(name, pod)


def test_every_embedded_configuration_passes_the_check(stage):
    stage.write("secret", run(VPGATE, "secret"))
    for name, objects in deployments(stage).items():
        config = stage.write(f"{name}.yaml", only("ConfigMap", objects)["data"]["vpgate.yaml"])
        spec = only("Deployment", objects)["spec"]["template"]["spec"]
        container = (spec.get("initContainers") or spec["containers"])[0]
        environment = {variable["name"]: "value" for variable in container["env"]}
        checked = subprocess.run([VPGATE, "check", "-c", config], capture_output=True, text=True, env=environment)
        assert (checked.returncode, checked.stderr) == (0, ""), name


def test_the_chart_never_runs_two_pods_without_redis(stage):
    helm(stage, "lint", "--strict", CHART, *EXAMPLE)
    for store in ("null", "memory", "${STORE}"):
        with pytest.raises(AssertionError, match="more than one replica needs a Redis store"):
            render(stage, *EXAMPLE, "--set", f"config.store={store}")
    assert only("Deployment", render(stage, *ALONE))["spec"]["strategy"] == {"type": "Recreate"}


def test_the_chart_rolls_pods_only_for_a_change_that_needs_a_restart(stage):
    def template(*options):
        return only("Deployment", render(stage, *EXAMPLE, *options))["spec"]["template"]

    assert template("--set", "config.nonce_lifetime=1m") == template()
    assert template("--set", "config.threads=4") != template()
