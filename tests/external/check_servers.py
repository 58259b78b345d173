#!/usr/bin/env python3
"""Reads logs that a real Squid and a real nginx wrote, and compares them with what was sent.

nginx serves files on loopback and Squid proxies to it, each with a configuration of its own in a
temporary folder. Clients are addresses in 127.0.0.0/8, so this needs Linux.
"""

import contextlib
import http.client
import random
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from common import apt_install, check, coopcache_json, exit_with_status

LOOPBACK = "127.0.0.1"
SITES = ["a.test", "b.test"]
FILES = {f"/f{n}.{end}": 100 + 977 * n for n, end in enumerate(["gif", "html", "mp4"] * 10)}
FILES |= {"/two%20words.pdf": 5000, "/empty.txt": 0}

NGINX_CONFIG = """
daemon off; master_process off; pid {folder}/nginx.pid; error_log {folder}/error.log;
events {{}}
http {{
  client_body_temp_path {folder}; proxy_temp_path {folder}; fastcgi_temp_path {folder};
  uwsgi_temp_path {folder}; scgi_temp_path {folder};
  log_format vhost '$host $remote_addr - $remote_user [$time_local] "$request" $status '
    '$body_bytes_sent "$http_referer" "$http_user_agent" $request_time';
  log_format json escape=json '{{"time":"$time_iso8601","remote_addr":"$remote_addr",'
    '"host":"$host","request":{{"method":"$request_method","uri":"$request_uri"}},'
    '"status":$status,"body_bytes_sent":$body_bytes_sent,"agent":"$http_user_agent"}}';
  root {folder}/site; expires 1h;
  server {{
    listen 127.0.0.1:{direct};
    access_log {folder}/combined.log combined;
    access_log {folder}/vhost.log vhost;
    access_log {folder}/json.log json;
  }}
  server {{ listen 127.0.0.1:{origin}; access_log off; }}
}}
"""

# Squid needs no name server here. Naming one on loopback keeps it from using the system's.
SQUID_CONFIG = """
http_port 127.0.0.1:{proxy}
icp_port 0
htcp_port 0
pinger_enable off
visible_hostname localhost
dns_nameservers 127.0.0.1
udp_incoming_address 127.0.0.1
udp_outgoing_address 127.0.0.1
acl origin port {origin}
http_access allow origin
http_access deny all
access_log stdio:{folder}/native.log squid
access_log stdio:{folder}/squid-combined.log combined
cache_log {folder}/cache.log
pid_filename none
netdb_filename none
shutdown_lifetime 0 seconds
"""


@dataclass(frozen=True)
class Exchange:
    """A request and its response, as the client saw them."""

    client: str
    method: str
    site: str
    path: str
    status: int
    body_bytes: int
    header_bytes: int


def free_ports(count: int) -> list[int]:
    """Ports on loopback that nothing listens on."""
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server((LOOPBACK, 0))) for _ in range(count)]
        return [int(listener.getsockname()[1]) for listener in sockets]


@contextlib.contextmanager
def running_server(command: list[str], port: int) -> Iterator[None]:
    """Starts a server, waits until it listens on `port`, and stops it after the `with` block."""
    # A trial connection would appear in the log, so the kernel's socket table is read instead.
    listening = f"0100007F:{port:04X} 00000000:0000 0A"
    with subprocess.Popen(command) as server:
        try:
            deadline = time.monotonic() + 60
            while listening not in Path("/proc/net/tcp").read_text():
                if server.poll() is not None or time.monotonic() > deadline:
                    raise SystemExit(f"{command[0]} did not start")
                time.sleep(0.1)
            yield
            # A server logs a request just after it has answered.
            time.sleep(1)
        finally:
            server.terminate()


def send_requests(port: int, prefix: str) -> list[Exchange]:
    """Sends a seeded mix of requests. `prefix` makes the URLs absolute, for a proxy."""
    rng = random.Random(1995)
    exchanges = []
    for _ in range(600):
        client, site = f"127.0.0.{rng.randint(1, 9)}", rng.choice(SITES)
        method, path = "GET", rng.choice(list(FILES))
        headers = {"User-Agent": 'An "odd" \\ agent \xe9'} | ({} if prefix else {"Host": site})
        match rng.randrange(16):
            case 0:
                method = rng.choice(["HEAD", "POST"])
            case 1:
                path = "/absent"
            case 2:
                path += f"?q={rng.randrange(3)}"
            case 3:
                headers["Range"] = "bytes=0-9"
            case 4:
                headers["If-None-Match"] = "*"
        connection = http.client.HTTPConnection(LOOPBACK, port, 30, (client, 0))
        with contextlib.closing(connection):
            connection.request(method, prefix + path, headers=headers)
            response = connection.getresponse()
            lines = [f"HTTP/1.1 {response.status} {response.reason}", ""]
            lines += [f"{name}: {value}" for name, value in response.getheaders()]
            header_bytes = sum(len(line) + 2 for line in lines)
            body = len(response.read())
        exchanges.append(Exchange(client, method, site, path, response.status, body, header_bytes))
    with socket.create_connection((LOOPBACK, port), 30) as garbled:
        garbled.sendall(b"\x16\x03\x01 no request\r\n\r\n")
        while garbled.recv(4096):
            pass
    exchanges.append(Exchange(LOOPBACK, "", "", "", 400, 0, 0))
    return exchanges


def check_log(log: Path, sent: list[Exchange], *, hosts: bool, headers: bool) -> None:
    """Checks the statistics of a log under the default rules, and with 304 and 206 counted.

    `hosts` says whether the log names the host, and `headers` whether its sizes include headers.
    """
    for known_size_statuses in ([], [304, 206]):
        gets = [
            exchange for exchange in sent if exchange.method == "GET" and "?" not in exchange.path
        ]
        sizes: dict[str, int] = {}
        requests = []
        for exchange in gets:
            name = (exchange.site if hosts else "") + exchange.path
            size = exchange.body_bytes + (exchange.header_bytes if headers else 0)
            if exchange.status == 200 and size > 0:
                sizes[name] = max(size, sizes.get(name, 0))
            if (exchange.status == 200 and size > 0) or exchange.status in known_size_statuses:
                requests.append((exchange.client, name))
        kept = [(client, name) for client, name in requests if name in sizes]
        expected = {
            "records": len(sent),
            "kept": len(kept),
            "clients": len({client for client, _ in kept}),
            "objects": len(sizes),
            "bytes": sum(sizes[name] for _, name in kept),
            "distinct_bytes": sum(sizes.values()),
        }
        flags = [f"--known-size-statuses={status}" for status in known_size_statuses]
        stats = coopcache_json("trace", "stats", log, *flags)
        reported = {key: stats[key] for key in expected}
        same = reported == expected and "malformed" not in stats["dropped"]
        sent_instead = "" if same else f"; sent {expected}"
        check(
            same,
            f"{log.name} {known_size_statuses} as {stats['formats'][0]}: {reported}{sent_instead}",
        )


def main() -> None:
    """Runs both servers and checks their five logs."""
    apt_install("nginx", "squid")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # When root starts Squid, Squid writes its logs as another user.
        folder.chmod(0o777)
        (folder / "site").mkdir()
        for path, size in FILES.items():
            (folder / "site" / path[1:].replace("%20", " ")).write_bytes(b"x" * size)
        direct, origin, proxy = free_ports(3)
        values = {"folder": folder, "direct": direct, "origin": origin, "proxy": proxy}
        (folder / "nginx.conf").write_text(NGINX_CONFIG.format(**values))
        (folder / "squid.conf").write_text(SQUID_CONFIG.format(**values))
        nginx = ["/usr/sbin/nginx", "-e", f"{folder}/error.log", "-c", f"{folder}/nginx.conf"]
        squid = ["/usr/sbin/squid", "-N", "-n", f"check{proxy}", "-f", f"{folder}/squid.conf"]
        with running_server(nginx, origin), running_server(squid, proxy):
            to_nginx = send_requests(direct, "")
            to_squid = send_requests(proxy, f"http://{LOOPBACK}:{origin}")
        check_log(folder / "combined.log", to_nginx, hosts=False, headers=False)
        check_log(folder / "vhost.log", to_nginx, hosts=True, headers=False)
        check_log(folder / "json.log", to_nginx, hosts=True, headers=False)
        check_log(folder / "native.log", to_squid, hosts=False, headers=True)
        check_log(folder / "squid-combined.log", to_squid, hosts=False, headers=True)
    exit_with_status()


if __name__ == "__main__":
    main()
