#!/usr/bin/env python3
"""Reads logs that real servers wrote, and compares the counts with what the client saw.

nginx, Apache and lighttpd serve files on loopback, and Squid, Varnish and HAProxy stand before that
nginx. Each has a configuration of its own in a temporary folder. A customised log is read with the
directive that wrote it as --log-format. Clients are addresses in 127.0.0.0/8, so this needs Linux.
"""

import contextlib
import http.client
import random
import shlex
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from common import apt_install, check, coopcache_json, exit_with_status, run_command

LOOPBACK = "127.0.0.1"
SITES = ["a.test", "b.test"]
FILES = {f"/f{n}.{end}": 100 + 977 * n for n, end in enumerate(["gif", "html", "mp4"] * 10)}
FILES |= {"/two%20words.pdf": 5000, "/empty.txt": 0}

NGINX_FORMAT = """log_format custom '$msec|$status|$upstream_status|$request_method|'
    '$scheme://$host$uri$is_args$args|$http_user_agent|$remote_port|$remote_addr|'
    '$body_bytes_sent $request_time "$sent_http_content_range" $sent_http_cache_control';"""
NGINX_JSON_FORMAT = """log_format shaped escape=json '{"a":"$http_user_agent","t":"$time_iso8601",'
    '"r":"$request","who":"$remote_addr","n":[$status,$bytes_sent],"site":"$host"}';"""
APACHE_FORMAT = (
    r'LogFormat "%{%Y-%m-%d %T}t.%{usec_frac}t %{%z}t %a:%{remote}p \"%{User-Agent}i\" %V %m %U%q'
    r' %>s %{ms}T %D\t%B %{Content-Range}o" custom'
)
LIGHTTPD_FORMAT = r'accesslog.format = "%t %s %h %D \"%{User-Agent}i\" %V \"%r\" %b"'
VARNISH_FORMAT = (
    "varnishncsa -F '%{Varnish:handling}x %{%d/%b/%Y %T}t %D %h"
    ' "%{User-Agent}i" %s %b %m %{Host}i%U%q "%{Cache-Control}o"\''
)
SQUID_FORMAT = (
    'logformat custom %{%Y-%m-%dT%H:%M:%S}tg.%03tu %-15>a %8<st %03>Hs %Ss:%Sh %6tr "%{User-Agent}>h"'
    " %rm %>ru %{Content-Range}<h %#{Cache-Control}<h"
)
HAPROXY_CAPTURES = """capture request header User-Agent len 64
  capture request header Host len 64
  capture response header Content-Length len 16
  capture response header Content-Range len 64"""
HAPROXY_FORMAT = (
    HAPROXY_CAPTURES + '\n  log-format "%Ts.%ms %ST %ci:%cp %hs %TR/%Tr/%Ta %HM %{+Q}HU %hr %tsc"'
)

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
  {nginx_format}
  {nginx_json_format}
  root {folder}/site; expires 1h;
  server {{
    listen 127.0.0.1:{direct};
    access_log {folder}/combined.log combined;
    access_log {folder}/vhost.log vhost;
    access_log {folder}/json.log json;
    access_log {folder}/nginx-custom.log custom;
    access_log {folder}/nginx-shaped.log shaped;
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
{squid_format}
access_log stdio:{folder}/squid-custom.log custom
cache_log {folder}/cache.log
pid_filename none
netdb_filename none
shutdown_lifetime 0 seconds
"""

APACHE_CONFIG = """
LoadModule mpm_event_module /usr/lib/apache2/modules/mod_mpm_event.so
LoadModule authz_core_module /usr/lib/apache2/modules/mod_authz_core.so
ServerRoot {folder}
ServerName localhost
Listen 127.0.0.1:{apache}
User #65534
Group #65534
PidFile {folder}/apache.pid
ErrorLog {folder}/apache-error.log
DocumentRoot {folder}/site
{apache_format}
CustomLog {folder}/apache-custom.log custom
"""

LIGHTTPD_CONFIG = """
server.modules = ("mod_accesslog")
server.bind = "127.0.0.1"
server.port = {lighttpd}
server.document-root = "{folder}/site"
server.errorlog = "{folder}/lighttpd-error.log"
accesslog.filename = "{folder}/lighttpd.log"
$SERVER["socket"] == "127.0.0.1:{lighttpd_custom}" {{
  accesslog.filename = "{folder}/lighttpd-custom.log"
  {lighttpd_format}
}}
"""

VARNISH_CONFIG = """
vcl 4.1;
backend origin {{ .host = "127.0.0.1"; .port = "{origin}"; }}
sub vcl_deliver {{ if (obj.hits > 0) {{ set resp.http.X-Cache = "HIT"; }} }}
"""

# One frontend logs to standard output with syslog's prefix, and the other to standard error.
HAPROXY_CONFIG = """
global
  maxconn 100
defaults
  mode http
  timeout connect 30s
  timeout client 30s
  timeout server 30s
backend files
  server origin 127.0.0.1:{origin}
frontend standard
  bind 127.0.0.1:{haproxy}
  default_backend files
  log stdout format rfc3164 local0
  {haproxy_captures}
  option httplog
frontend custom
  bind 127.0.0.1:{haproxy_custom}
  default_backend files
  log stderr format raw local0
  {haproxy_format}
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
    is_hit: bool = False


def free_ports(count: int) -> list[int]:
    """Ports on loopback that nothing listens on."""
    with contextlib.ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server((LOOPBACK, 0))) for _ in range(count)]
        return [int(listener.getsockname()[1]) for listener in sockets]


@contextlib.contextmanager
def running_server(
    command: list[str], port: int, stdout: IO[bytes] | None = None, stderr: IO[bytes] | None = None
) -> Iterator[None]:
    """Starts a server, waits until it listens on `port`, and stops it after the `with` block."""
    # A trial connection would appear in the log, so the kernel's socket table is read instead.
    listening = f"0100007F:{port:04X} 00000000:0000 0A"
    with subprocess.Popen(command, stdout=stdout, stderr=stderr) as server:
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
        is_hit = response.getheader("X-Cache", "").startswith("HIT")
        exchanges.append(
            Exchange(client, method, site, path, response.status, body, header_bytes, is_hit)
        )
    with socket.create_connection((LOOPBACK, port), 30) as garbled:
        garbled.sendall(b"\x16\x03\x01 no request\r\n\r\n")
        while garbled.recv(4096):
            pass
    exchanges.append(Exchange(LOOPBACK, "", "", "", 400, 0, 0))
    return exchanges


def check_log(
    log: Path, sent: list[Exchange], log_format: str = "", *, hosts: bool, headers: bool | None
) -> None:
    """Checks the statistics of a log under the default rules, and with 304 and 206 counted.

    `hosts` says whether the log names the host, and `headers` whether its sizes include headers.
    If `headers` is None, they do, but the server counts headers in its own way, so bytes are not
    compared.
    """
    for known_size_statuses in ([], [304, 206]):
        gets = [
            exchange for exchange in sent if exchange.method == "GET" and "?" not in exchange.path
        ]
        sizes: dict[str, int] = {}
        requests = []
        for exchange in gets:
            name = (exchange.site if hosts else "") + exchange.path
            size = exchange.body_bytes + (0 if headers is False else exchange.header_bytes)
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
        flags += [f"--log-format={log_format}"] if log_format else []
        if headers is None:
            del expected["bytes"], expected["distinct_bytes"]
        stats = coopcache_json("trace", "stats", log, *flags)
        reported = {key: stats[key] for key in expected}
        same = reported == expected and "malformed" not in stats["dropped"]
        sent_instead = "" if same else f"; sent {expected}"
        check(
            same,
            f"{log.name} {known_size_statuses} as {stats['formats'][0]}: {reported}{sent_instead}",
        )


def check_hit_ratio(log: Path, sent: list[Exchange], log_format: str) -> None:
    """Checks `logged_hit_ratio` against the X-Cache headers that the client received."""
    flags = [f"--log-format={log_format}", "--keep-queries", "--keep-zero-size"]
    stats = coopcache_json("trace", "stats", log, *flags)
    # An empty file has no size to count it at, unless the log's sizes include headers.
    served = [
        exchange
        for exchange in sent
        if (exchange.method, exchange.status) == ("GET", 200)
        and (exchange.body_bytes > 0 or "unknown_size" not in stats["dropped"])
    ]
    seen = sum(exchange.is_hit for exchange in served), len(served)
    logged = round(stats["logged_hit_ratio"] * stats["kept"]), stats["kept"]
    check(logged == seen and seen[0] > 0, f"{log.name} hits and requests: {logged}; saw {seen}")


def write_configurations(folder: Path, ports: dict[str, int]) -> None:
    """Writes the files to serve, and the configuration of each server."""
    # When root starts Squid or Apache, they work as another user.
    folder.chmod(0o777)
    (folder / "site").mkdir()
    for path, size in FILES.items():
        (folder / "site" / path[1:].replace("%20", " ")).write_bytes(b"x" * size)
    formats = {
        "nginx_format": NGINX_FORMAT,
        "nginx_json_format": NGINX_JSON_FORMAT,
        "apache_format": APACHE_FORMAT,
        "lighttpd_format": LIGHTTPD_FORMAT,
        "squid_format": SQUID_FORMAT,
        "haproxy_format": HAPROXY_FORMAT,
        "haproxy_captures": HAPROXY_CAPTURES,
    }
    for name, config in {
        "nginx": NGINX_CONFIG,
        "apache": APACHE_CONFIG,
        "lighttpd": LIGHTTPD_CONFIG,
        "squid": SQUID_CONFIG,
        "varnish": VARNISH_CONFIG,
        "haproxy": HAPROXY_CONFIG,
    }.items():
        (folder / f"{name}.conf").write_text(config.format(folder=folder, **ports, **formats))


def check_apache_and_lighttpd(folder: Path, ports: dict[str, int]) -> None:
    """Runs the two other web servers, and checks their three logs."""
    apache = ["/usr/sbin/apache2", "-X", "-f", f"{folder}/apache.conf"]
    with running_server(apache, ports["apache"]):
        sent = send_requests(ports["apache"], "")
    check_log(folder / "apache-custom.log", sent, APACHE_FORMAT, hosts=True, headers=False)
    lighttpd = ["/usr/sbin/lighttpd", "-D", "-f", f"{folder}/lighttpd.conf"]
    with running_server(lighttpd, ports["lighttpd_custom"]):
        sent = send_requests(ports["lighttpd"], "")
        to_custom = send_requests(ports["lighttpd_custom"], "")
    check_log(folder / "lighttpd.log", sent, hosts=True, headers=False)
    check_log(folder / "lighttpd-custom.log", to_custom, LIGHTTPD_FORMAT, hosts=True, headers=False)


def check_squid(folder: Path, ports: dict[str, int]) -> None:
    """Runs Squid before the origin, and checks its three logs."""
    port = ports["proxy"]
    squid = ["/usr/sbin/squid", "-N", "-n", f"check{port}", "-f", f"{folder}/squid.conf"]
    with running_server(squid, port):
        sent = send_requests(port, f"http://{LOOPBACK}:{ports['origin']}")
    check_log(folder / "native.log", sent, hosts=False, headers=True)
    check_log(folder / "squid-combined.log", sent, hosts=False, headers=True)
    check_log(folder / "squid-custom.log", sent, SQUID_FORMAT, hosts=False, headers=True)
    check_hit_ratio(folder / "squid-custom.log", sent, SQUID_FORMAT)


def check_varnish(folder: Path, ports: dict[str, int]) -> None:
    """Runs Varnish before the origin, and checks what varnishncsa writes."""
    state, log = f"{folder}/varnish", folder / "varnish-custom.log"
    varnish = ["/usr/sbin/varnishd", "-j", "none", "-F", "-T", "none", "-n", state]
    varnish += ["-a", f"{LOOPBACK}:{ports['varnish']}", "-f", f"{folder}/varnish.conf"]
    with running_server(varnish, ports["varnish"]):
        sent = send_requests(ports["varnish"], "")
        time.sleep(1)
        run_command(*shlex.split(VARNISH_FORMAT), "-d", "-n", state, "-w", log)
    check_log(log, sent, VARNISH_FORMAT, hosts=True, headers=False)
    check_hit_ratio(log, sent, VARNISH_FORMAT)


def check_haproxy(folder: Path, ports: dict[str, int]) -> None:
    """Runs HAProxy before the origin, and checks its default and its customised log."""
    haproxy = ["/usr/sbin/haproxy", "-db", "-f", f"{folder}/haproxy.conf"]
    standard, custom = folder / "haproxy.log", folder / "haproxy-custom.log"
    with (
        standard.open("wb") as stdout,
        custom.open("wb") as stderr,
        running_server(haproxy, ports["haproxy_custom"], stdout, stderr),
    ):
        to_standard = send_requests(ports["haproxy"], "")
        to_custom = send_requests(ports["haproxy_custom"], "")
    check_log(standard, to_standard, hosts=True, headers=None)
    check_log(custom, to_custom, HAPROXY_FORMAT, hosts=True, headers=False)


def main() -> None:
    """Runs all servers and checks their logs."""
    apt_install("nginx", "apache2-bin", "lighttpd", "squid", "varnish", "haproxy")
    names = ["direct", "origin", "proxy", "apache", "varnish"]
    names += ["lighttpd", "lighttpd_custom", "haproxy", "haproxy_custom"]
    ports = dict(zip(names, free_ports(len(names)), strict=True))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_configurations(folder, ports)
        nginx = ["/usr/sbin/nginx", "-e", f"{folder}/error.log", "-c", f"{folder}/nginx.conf"]
        with running_server(nginx, ports["origin"]):
            sent = send_requests(ports["direct"], "")
            check_squid(folder, ports)
            check_varnish(folder, ports)
            check_haproxy(folder, ports)
        check_log(folder / "combined.log", sent, hosts=False, headers=False)
        check_log(folder / "vhost.log", sent, hosts=True, headers=False)
        check_log(folder / "json.log", sent, hosts=True, headers=False)
        check_log(folder / "nginx-custom.log", sent, NGINX_FORMAT, hosts=True, headers=False)
        check_log(folder / "nginx-shaped.log", sent, NGINX_JSON_FORMAT, hosts=True, headers=True)
        check_apache_and_lighttpd(folder, ports)
    exit_with_status()


if __name__ == "__main__":
    main()
