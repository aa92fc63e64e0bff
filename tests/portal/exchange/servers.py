"""An SFTP server and an HTTPS receiver, each on a loopback port of its own."""

import os
import socket
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import paramiko
from cryptography import x509

from tests.support.certificates import server_context


def status(operation):
    def guarded(*arguments):
        try:
            result = operation(*arguments)
        except OSError as error:
            return paramiko.SFTPServer.convert_errno(error.errno)
        return paramiko.SFTP_OK if result is None else result

    return guarded


class Files(paramiko.SFTPServerInterface):
    def __init__(self, account):
        self.host = account.host

    def at(self, path):
        return self.host.folder / os.path.normpath(f"/{path}").lstrip("/")

    @status
    def list_folder(self, path):
        return [paramiko.SFTPAttributes.from_stat(each.lstat(), each.name) for each in self.at(path).iterdir()]

    @status
    def stat(self, path):
        return paramiko.SFTPAttributes.from_stat(self.at(path).stat())

    @status
    def open(self, path, flags, attributes):
        writing = flags & (os.O_WRONLY | os.O_RDWR)
        handle = paramiko.SFTPHandle(flags)
        handle.readfile = handle.writefile = self.at(path).open("wb" if writing else "rb")
        if writing:
            self.host.written.append(self.at(path).name)
        return handle

    @status
    def remove(self, path):
        self.at(path).unlink()

    @status
    def mkdir(self, path, attributes):
        self.at(path).mkdir()

    @status
    def rename(self, old, new):
        if self.at(new).exists():
            return paramiko.SFTP_FAILURE
        self.at(old).rename(self.at(new))
        return None

    @status
    def posix_rename(self, old, new):
        if not self.host.has_posix_rename:
            return paramiko.SFTP_OP_UNSUPPORTED
        self.at(old).replace(self.at(new))
        return None


class Account(paramiko.ServerInterface):
    def __init__(self, host):
        self.host = host

    def get_allowed_auths(self, username):
        return "password,publickey"

    def check_auth_password(self, username, password):
        self.host.sign_ins += 1
        return paramiko.AUTH_SUCCESSFUL if (username, password) == ("edi", self.host.password) else paramiko.AUTH_FAILED

    def check_auth_publickey(self, username, key):
        self.host.sign_ins += 1
        return paramiko.AUTH_SUCCESSFUL if key.get_base64() in self.host.authorized else paramiko.AUTH_FAILED

    def check_channel_request(self, kind, channel_id):
        return paramiko.OPEN_SUCCEEDED


class SftpHost:
    password = "swordfish 42"
    files, account, subsystem = Files, Account, paramiko.SFTPServer

    def __init__(self, folder):
        self.folder, self.keys = folder, [paramiko.ECDSAKey.generate()]
        self.authorized, self.written, self.sessions = "", [], []
        self.sign_ins, self.has_posix_rename = 0, True
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        with suppress(OSError):
            while True:
                connection = self.listener.accept()[0]
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                session = paramiko.Transport(connection)
                self.sessions.append(session)
                for key in self.keys:
                    session.add_server_key(key)
                session.set_subsystem_handler("sftp", self.subsystem, self.files)
                session.start_server(threading.Event(), self.account(self))

    def close(self):
        with suppress(OSError):
            self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()
        for session in self.sessions:
            session.close()


class Receiver:
    """Its certificate is for NAME. `statuses` are its next answers; after them it says 200."""

    NAME = "hooks.millbrook.test"

    def __init__(self, folder):
        self.requests, self.statuses, self.certificate = [], [], folder / "receiver.pem"
        self.trickles = False
        context = server_context(self.certificate, x509.DNSName(self.NAME))
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                self.body = self.rfile.read(int(self.headers["Content-Length"]))
                receiver.requests.append(self)
                self.send_response(receiver.statuses.pop(0) if receiver.statuses else 200)
                while receiver.trickles:
                    self.send_header("Still-Here", "yes")
                    try:
                        self.flush_headers()
                    except OSError:
                        return
                    time.sleep(0.05)
                self.send_header("Location", "/elsewhere")
                self.end_headers()

            def log_message(self, *arguments):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.server.socket = context.wrap_socket(self.server.socket, server_side=True)
        self.port = self.server.server_address[1]
        threading.Thread(target=self.server.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self.server.shutdown()
        self.server.server_close()
