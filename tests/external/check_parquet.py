#!/usr/bin/env python3
"""Checks that Parquet files written by pyarrow give the same trace as the same rows in CSV.

The files differ in codec, encoding, page format, column types and nesting. With `--save`, the
script also rewrites the small files in tests/data/parquet, which the integration tests read.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from common import ROOT, check, exit_with_status, pip_install, run_command, run_coopcache

# Writes rows.csv and the Parquet files into a folder. It runs in the environment that has pyarrow.
WRITER = """
import csv, datetime, decimal, random, sys
import pyarrow as pa, pyarrow.parquet as pq

folder, count = sys.argv[1], int(sys.argv[2])
rng = random.Random(1)
start = datetime.datetime(2024, 3, 2, tzinfo=datetime.UTC)
times = [start + datetime.timedelta(milliseconds=1250 * row) for row in range(count)]
numbers = [rng.randrange(count // 3) for _ in times]
urls = [f"/é/{number}.png" for number in numbers]
sizes = [None if row % 7 == 3 else 3_000_000_000 + n for row, n in enumerate(numbers)]
clients = [f"10.0.0.{rng.randrange(5)}" for _ in times]
statuses = [404 if row % 11 == 5 else 200 for row in range(count)]

with open(f"{folder}/rows.csv", "w", newline="", encoding="utf-8") as out:
    writer = csv.writer(out, lineterminator="\\n")
    writer.writerow(["time", "url", "size", "client", "status"])
    writer.writerows(zip((time.isoformat() for time in times), urls, sizes, clients, statuses))

def write(name, changes={}, **options):
    columns = dict(time=times, url=urls, size=sizes, client=clients, status=statuses) | changes
    table = pa.table({key: values for key, values in columns.items() if values is not None})
    options = dict(store_schema=False, write_statistics=False) | options
    pq.write_table(table, f"{folder}/{name}.parquet", **options)

for codec in ["none", "snappy", "gzip", "zstd", "lz4"]:
    write(codec, compression=codec, write_page_checksum=True)
write("small-pages", row_group_size=count // 3, data_page_size=64, write_batch_size=5)
write("page-version-2", data_page_version="2.0", use_dictionary=False,
      column_encoding=dict(size="DELTA_BINARY_PACKED", url="DELTA_BYTE_ARRAY"))
write("int96", use_deprecated_int96_timestamps=True)
for unit in ["ms", "ns"]:
    write(f"time-in-{unit}", dict(time=pa.array(times, pa.timestamp(unit, "Asia/Tokyo"))))
write("date-and-time", dict(date=[time.date() for time in times],
                            time=[time.time() for time in times]))
write("floats", dict(time=[time.timestamp() for time in times], size=pa.array(sizes, pa.float64())))
write("unsigned", dict(size=pa.array(sizes, pa.uint32()), status=pa.array(statuses, pa.uint16())))
decimals = dict(
    time=pa.array([decimal.Decimal(str(time.timestamp())) for time in times], pa.decimal128(18, 3)),
    size=pa.array([size and decimal.Decimal(size) for size in sizes], pa.decimal128(38, 9)))
write("decimals", decimals)
write("integer-decimals", decimals, store_decimal_as_integer=True)
write("nested", dict(
    url=None, size=None, client=None,
    labels=pa.array([[("a", "b"), ("c", "d")]] * count, pa.map_(pa.string(), pa.string())),
    request=[dict(url=url, client_ip=[client, "proxy"]) for url, client in zip(urls, clients)],
    response=[size and dict(bytes=size) for size in sizes],
), row_group_size=count // 2)
"""

SAVED = ["snappy", "gzip", "zstd", "lz4", "int96", "date-and-time", "decimals", "nested"]
SAVED_ROWS = 24


def write_files(folder: Path, rows: int) -> None:
    run_command(pip_install("pyarrow"), "-c", WRITER, folder, rows)


def requests(path: Path) -> str:
    return run_coopcache("trace", "convert", path, "--out", "-")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "--save" in sys.argv:
            write_files(folder, SAVED_ROWS)
            for file in ["rows.csv", *(f"{stem}.parquet" for stem in SAVED)]:
                shutil.copy(folder / file, ROOT / "tests" / "data" / "parquet")
        write_files(folder, 30_000)
        expected = requests(folder / "rows.csv")
        check(expected.count("\n") > 20_000, "most rows of the CSV file are kept")
        for path in sorted(folder.glob("*.parquet")):
            check(requests(path) == expected, path.stem)
    exit_with_status()


if __name__ == "__main__":
    main()
