"""An SSH host and a batch system on this machine. Each writes its commands into a folder, which goes on the PATH."""

import asyncio
import os
import shlex
import shutil
import threading
import warnings
from contextlib import contextmanager
from pathlib import Path

import psutil

import idacluster

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # it names ciphers that cryptography has deprecated
    import asyncssh


def loopback_interface():
    return next(
        name for name, own in psutil.net_if_addrs().items() if "127.0.0.1" in [a.address for a in own]
    )


def write_commands(folder, **scripts):
    for command, script in scripts.items():
        (folder / command).write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
        (folder / command).chmod(0o755)


def write_slurm(folder):
    """A job's number is that of its group of processes. The file `submitted` lists them."""
    write_commands(
        folder,
        sbatch=f'cp "$1" "{folder}/job-$$"; setsid sh "{folder}/job-$$" >/dev/null 2>&1 & '
        f'echo $! | tee -a "{folder}/submitted"',
        squeue='kill -0 "$3" && echo "$3"',
        scancel='kill -9 -"$1"',
    )


class Forwarding(asyncssh.SSHServer):
    def server_requested(self, host, port):
        return host == "127.0.0.1"

    def connection_requested(self, host, port, *_):
        return host == "127.0.0.1"


async def shell(session):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), asyncio.subprocess.PIPE)
    environment = {**os.environ, "PYTHONPATH": str(Path(idacluster.__file__).parents[1])}
    process = await asyncio.create_subprocess_shell(session.command, env=environment, **pipes)
    process.stdin.write(await session.stdin.readline())
    closing = asyncio.create_task(session.stdin.read())
    closing.add_done_callback(lambda _: process.stdin.close())
    _, errors = await asyncio.gather(process.stdout.read(), process.stderr.read())
    closing.cancel()
    status = await process.wait()
    if not session.is_closing():
        session.stderr.write(errors)
        session.exit(status)


@contextmanager
def ssh_host(folder):
    """Makes `ssh node` lead to a server on loopback, with keys and settings of its own."""
    host_key, user_key = (asyncssh.generate_private_key("ssh-ed25519") for _ in range(2))
    user_key.write_private_key(folder / "id")
    (folder / "id").chmod(0o600)
    sessions = []

    async def start():
        return await asyncssh.listen(
            "127.0.0.1", 0, server_factory=Forwarding, server_host_keys=[host_key], encoding=None, config=None,
            authorized_client_keys=asyncssh.import_authorized_keys(user_key.export_public_key().decode()),
            process_factory=lambda session: sessions.append(asyncio.create_task(shell(session))),
        )  # fmt: skip

    async def stop():
        await asyncio.gather(*sessions)
        server.close()
        await server.wait_closed()

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(start())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    (folder / "known").write_bytes(b"node " + host_key.export_public_key())
    (folder / "config").write_text(
        f"HostName 127.0.0.1\nPort {server.get_port()}\nHostKeyAlias node\nIdentityAgent none\n"
        f'IdentityFile "{folder}/id"\nUserKnownHostsFile "{folder}/known"\n',
        encoding="utf-8",
    )
    command = shlex.join([shutil.which("ssh"), "-F", str(folder / "config")])
    write_commands(folder, ssh=f'exec {command} "$@"')
    try:
        yield
    finally:
        try:  # the workers must have ended by themselves
            asyncio.run_coroutine_threadsafe(stop(), loop).result(60)
        finally:
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()
