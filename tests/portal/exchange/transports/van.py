"""An SFTP server with the habits of VANs' mailboxes, each switched on by an attribute."""

import errno
import os
import threading
from contextlib import suppress

import paramiko

from tests.portal.exchange.servers import Account, Files, SftpHost, status


class _Handle(paramiko.SFTPHandle):
    def __init__(self, van, path, flags):
        super().__init__(flags)
        self.van, self.path, self.writing = van, path, bool(flags & (os.O_WRONLY | os.O_RDWR))
        self.readfile = self.writefile = path.open("wb" if self.writing else "rb")
        self.size, self.given_out = path.stat().st_size, False
        if self.writing:
            van.written.append(path.name)
        else:
            van.downloads += 1
            self.delete_if("open")

    def read(self, offset, length):
        van = self.van
        if self.path.name in van.drops_over or (van.drops_at is not None and offset >= van.drops_at):
            van.hang_up()
            return paramiko.SFTP_CONNECTION_LOST
        if self.given_out and van.deletes_on == "last byte":
            return paramiko.SFTP_NO_SUCH_FILE
        van.on_read()
        data = super().read(offset, min(length, van.most_in_a_read))
        if offset + len(data) >= self.size:
            self.given_out = True
            self.delete_if("last byte")
        return data

    def write(self, offset, data):
        self.van.require("write")
        return super().write(offset, data)

    def closed_by_client(self):
        van = self.van
        self.close()
        if self.writing:
            van.require("close")
            if van.takes_uploads:
                van.taken.append(self.path.read_bytes())
                self.path.unlink()
        elif self.given_out:
            van.on_close()
            self.delete_if("close")

    def delete_if(self, moment):
        if self.van.deletes_on == moment:
            self.path.unlink(missing_ok=True)
            self.van.on_delete()


class _Subsystem(paramiko.SFTPServer):
    def _process(self, kind, number, message):
        """paramiko's own server cannot refuse a close."""
        van = self.server.host
        handle = self.file_table.get(message.get_binary()) if kind == paramiko.sftp.CMD_CLOSE else None
        if handle:
            try:
                handle.closed_by_client()
            except OSError:
                return self._send_status(number, paramiko.SFTP_FAILURE, "Over quota")
        message.rewind()
        message.get_int()
        super()._process(kind, number, message)
        if handle and handle.writing:
            van.hang_up_on("uploaded")
        return None

    def _read_folder(self, number, folder):
        if self.server.host.no_such_file == "at the end" and not folder._SFTPHandle__files:
            return self._send_status(number, paramiko.SFTP_NO_SUCH_FILE)
        return super()._read_folder(number, folder)


class _Files(Files):
    def __init__(self, account):
        super().__init__(account)
        self.home = self.host.homes.get(account.username, "")

    def at(self, path):
        return super().at(f"{self.home}/{path}")

    @status
    def list_folder(self, path):
        self.host.require("list")
        if self.host.hides_home and path == ".":
            return paramiko.SFTP_PERMISSION_DENIED
        if self.host.no_such_file == "if empty" and not any(self.at(path).iterdir()):
            return paramiko.SFTP_NO_SUCH_FILE
        found = [paramiko.SFTPAttributes.from_stat(each.lstat(), each.name) for each in self.at(path).iterdir()]
        return [self.host.describe(each) for each in found if not (self.host.hides_dots and each.filename[0] == ".")]

    @status
    def stat(self, path):
        self.host.require("stat")
        return self.host.describe(paramiko.SFTPAttributes.from_stat(self.at(path).stat()))

    @status
    def open(self, path, flags, attributes):
        if path.endswith(".part"):
            self.host.require("temporary names")
        if flags & os.O_WRONLY and not path.endswith(self.host.only_suffix):
            return paramiko.SFTP_FAILURE
        return _Handle(self.host, self.at(path), flags)

    @status
    def remove(self, path):
        self.host.require("remove")
        return super().remove(path)

    @status
    def mkdir(self, path, attributes):
        self.host.require("mkdir")
        return super().mkdir(path, attributes)

    def rename(self, old, new):
        return paramiko.SFTP_OP_UNSUPPORTED if "rename" in self.host.forbids else super().rename(old, new)

    def posix_rename(self, old, new):
        self.host.hang_up_on("rename")
        if "rename" in self.host.forbids:
            return paramiko.SFTP_OP_UNSUPPORTED
        result = super().posix_rename(old, new)
        self.host.hang_up_on("renamed")
        return result


class _Account(Account):
    def __init__(self, host):
        super().__init__(host)
        self.wanted, self.username = list(host.wants), ""

    def get_allowed_auths(self, username):
        return self.wanted[0] if self.wanted else "password"

    def check_auth_password(self, username, password):
        self.host.passwords_tried.append(password)
        return self.step("password", username, right=self.host.accounts.get(username) == password)

    def check_auth_publickey(self, username, key):
        if self.host.hangs_up_on_early_key and self.wanted[0] != "publickey":
            self.host.hang_up()
        return self.step("publickey", username, right=key.get_base64() in self.host.authorized)

    def step(self, method, username, *, right):
        if not right or method != self.wanted[0]:
            return paramiko.AUTH_FAILED
        self.wanted, self.username = self.wanted[1:], username
        return paramiko.AUTH_PARTIALLY_SUCCESSFUL if self.wanted else paramiko.AUTH_SUCCESSFUL

    def check_channel_subsystem_request(self, channel, name):
        if self.host.stalls:
            self.host.closing.wait(600)
            return False
        return super().check_channel_subsystem_request(channel, name)


class Van(SftpHost):
    files, account, subsystem = _Files, _Account, _Subsystem

    # When a download deletes its file: "open", "last byte" or "close".
    deletes_on = None
    takes_uploads = hides_dots = hides_home = hangs_up_on_early_key = False
    # Whether it goes quiet after the sign-in.
    stalls = False
    # The offset at which a download loses its connection.
    drops_at = None
    # The names of files whose download always loses it.
    drops_over = ()
    # Requests that it answers by hanging up. "renamed" is a rename that it carries out first,
    # and "uploaded" is the close of an upload, which it confirms first.
    hangs_up = ()
    # When it answers a listing with "no such file": "if empty", or "at the end" of each.
    no_such_file = None
    # It refuses to make other files, with no cause.
    only_suffix = ""
    most_in_a_read = 32 * 1024
    forbids = ()
    wants = ("password",)
    # What it says of every file in place of the truth, such as {"st_size": None}.
    claims = None

    def __init__(self, folder):
        self.accounts, self.homes = {"edi": self.password}, {}
        self.taken, self.passwords_tried, self.downloads = [], [], 0
        self.on_read = self.on_close = self.on_delete = lambda: None
        self.closing = threading.Event()
        for name in ("orders", "replies"):
            (folder / name).mkdir(parents=True, exist_ok=True)
        super().__init__(folder)

    @property
    def settings(self):
        """For a transport that uses it."""
        return {
            "host": "127.0.0.1",
            "port": self.port,
            "username": "edi",
            "password": self.password,
            "host_fingerprint": self.keys[0].fingerprint,
            "incoming_folder": "orders",
            "outgoing_folder": "replies",
        }

    def hang_up_on(self, request):
        if request in self.hangs_up:
            self.hang_up()

    def require(self, request):
        self.hang_up_on(request)
        if request in self.forbids:
            raise OSError(errno.EACCES, request)

    def describe(self, attributes):
        vars(attributes).update(self.claims or {})
        return attributes

    def hang_up(self):
        with suppress(OSError):
            self.sessions[-1].sock.shutdown(2)

    def close(self):
        self.closing.set()
        super().close()
