"""OpenSSH's own server on a loopback port, with its own keys and settings, for the user who runs the tests."""

import getpass
import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

import paramiko
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ed25519

from tests.support import needs
from tests.support.processes import Service, free_port, wait_for


def private_text(key):
    layout = serialization.PrivateFormat.OpenSSH
    return key.private_bytes(serialization.Encoding.PEM, layout, serialization.NoEncryption()).decode()


@contextmanager
def openssh(folder, home, *options, denied=(), host_key=None):
    """Yields the settings of a transport that uses it. `denied` are requests, as `sftp-server -Q requests` lists."""
    sshd = needs.program("sshd", "/usr/sbin/sshd")
    if os.geteuid() == 0 and Path("/run").is_dir():
        # Root's sshd will not start without this, which only the system's service makes.
        Path("/run/sshd").mkdir(mode=0o755, exist_ok=True)
    user_key, port = ed25519.Ed25519PrivateKey.generate(), free_port()
    public = user_key.public_key().public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
    (folder / "authorized").write_bytes(public + b"\n")
    (folder / "host_key").touch(0o600)
    (folder / "host_key").write_text(private_text(host_key or ed25519.Ed25519PrivateKey.generate()))
    sftp = f"internal-sftp -d {home}" + (f" -P {','.join(denied)}" if denied else "")
    lines = [
        *options,
        f"ListenAddress 127.0.0.1:{port}",
        f"HostKey {folder}/host_key",
        f"AuthorizedKeysFile {folder}/authorized",
        "AuthenticationMethods publickey",
        "PidFile none",
        "StrictModes no",
        "DisableForwarding yes",
        "Subsystem sftp internal-sftp",
        f"ForceCommand {sftp}",
    ]
    (folder / "sshd_config").write_text("\n".join(lines) + "\n")
    subprocess.run([sshd, "-t", "-f", folder / "sshd_config"], check=True)
    server = Service([sshd, "-D", "-e", "-f", folder / "sshd_config"], {}, folder / "sshd.log").start()
    try:
        wait_for(lambda: server.require_running() or "Server listening" in server.output(), "sshd to listen")
        yield {
            "host": "127.0.0.1",
            "port": port,
            "username": getpass.getuser(),
            "private_key": private_text(user_key),
            "host_fingerprint": paramiko.PKey.from_path(folder / "host_key").fingerprint,
            "incoming_folder": "orders",
            "outgoing_folder": "replies",
        }
    finally:
        server.kill()
