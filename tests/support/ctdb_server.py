"""A CUETools database on loopback that knows one disc. It shares no code with Pitland.

    ctdb_server.py TOC BIN[,SETTING...]...

TOC is as in a lookup, such as 0:150:300 or 0:150:-11700:12000. Each BIN holds the disc from LBA 0,
and makes one entry. The settings are:

    confidence=N  (1)
    npar=N        syndromes for each column (8)
    offset=N      of the pressing: the entry's sample n is the BIN's sample n + N (0)
    old           the entry has "parity" in place of "syndrome" and "trackcrcs"
    bare          it has no parity file

It prints its root URL, logs each request to standard error, and runs until it is killed. Under
ROOT/FAULT it misbehaves. Lookups: 404, 503, redirect, cut, oversized, garbled, html. Parity files:
no-range, wrong-range, lost-parity, cut-parity, wrong-parity, rotten-parity. And with absolute or
relative, the parity's URL is written in that way.
"""
import base64
import functools
import http.server
import re
import struct
import sys
import urllib.parse
import zlib

SECTOR = 2352
ROW = 10 * SECTOR
SESSION_GAP = 11400
LOW_BITS = int.from_bytes(b"\1\0" * (ROW // 2), "little")


def double(words, low_bits=1):
    """Multiplies by x each 16-bit word in an integer."""
    carries = words >> 15 & low_bits
    return (words ^ carries << 15) << 1 ^ carries * 0x100B


def multiply(a, b):
    return (a if b & 1 else 0) ^ multiply(double(a), b >> 1) if b else 0


def syndrome(rows, power, low_bits=1):
    total = 0
    for row in rows:
        for _ in range(power):
            total = double(total, low_bits)
        total ^= row
    return total


def check_words(column):
    """The remainder of the column, with 8 zeros after it, by the code's generator."""
    generator = [1]
    for power in range(8):
        generator = [a ^ multiply(b, 1 << power) for a, b in zip(generator + [0], [0] + generator)]
    rest = [0] * 8
    for word in column:
        rest = [a ^ multiply(b, word ^ rest[0]) for a, b in zip(rest[1:] + [0], generator[1:])]
    return rest


def encode(words):
    return base64.b64encode(struct.pack(f"<{len(words)}H", *words)).decode()


def audio_bounds(toc):
    fields = toc.split(":")
    while fields[0].startswith("-"):
        del fields[0]
    for i, field in enumerate(fields):
        if field.startswith("-"):
            return [int(start) for start in fields[:i]] + [-int(field) - SESSION_GAP]
    return [int(start) for start in fields]


class Entry:
    def __init__(self, toc, argument):
        path, *words = argument.split(",")
        self.settings = dict(word.partition("=")[::2] for word in words)
        self.npar = int(self.settings.get("npar", 8))
        shift = 4 * int(self.settings.get("offset", 0))
        bounds = [lba * SECTOR + shift for lba in audio_bounds(toc)]
        bounds[-1] -= ROW + (bounds[-1] - bounds[0]) % ROW
        bounds[0] += ROW
        with open(path, "rb") as file:
            disc = memoryview(file.read())
        self.rows = [disc[at : at + ROW] for at in range(bounds[0], bounds[-1], ROW)]
        column = [row[0] | row[1] << 8 for row in self.rows]
        self.attributes = {
            "confidence": self.settings.get("confidence", 1),
            "crc32": f"{zlib.crc32(disc[bounds[0] : bounds[-1]]):08x}",
            "npar": self.npar,
            "stride": ROW // 4,
            "toc": toc,
        }
        if "old" in self.settings:
            self.attributes["parity"] = encode(check_words(column))
        else:
            self.attributes["syndrome"] = encode([syndrome(column, i) for i in range(self.npar)])
            self.attributes["trackcrcs"] = " ".join(
                f"{zlib.crc32(disc[start:end]):08x}" for start, end in zip(bounds, bounds[1:])
            )

    def to_xml(self, number, folder):
        attributes = {"id": number, **self.attributes}
        if "bare" not in self.settings:
            attributes["hasparity"] = f"{folder}parity/{number}"
        return "<entry " + " ".join(f'{k}="{v}"' for k, v in attributes.items()) + " />\n"

    @functools.cached_property
    def parity(self):
        rows = [int.from_bytes(row, "little") for row in self.rows]
        return b"".join(syndrome(rows, i, LOW_BITS).to_bytes(ROW, "little") for i in range(self.npar))


class Handler(http.server.BaseHTTPRequestHandler):
    def log_request(self, code="-", size="-"):
        print(self.path, self.headers.get("Range", "all"), code, file=sys.stderr, flush=True)

    def answer(self, status, body=b"", headers=None, is_cut=False):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **(headers or {})}.items():
            self.send_header(name, str(value))
        self.end_headers()
        try:
            self.wfile.write(body[: len(body) // 2] if is_cut else body)
        except ConnectionError:
            pass

    def look_up(self, fault, query):
        wanted = {"version": "3", "ctdb": "1", "fuzzy": "1", "metadata": "none", "toc": self.server.toc}
        if fault == "404" or dict(urllib.parse.parse_qsl(query)) != wanted:
            return self.answer(404)
        if fault == "503":
            # A wait so long that the client gives up at once.
            return self.answer(503, headers={"Retry-After": 3600})
        if fault == "redirect":
            return self.answer(302, headers={"Location": f"/lookup2.php?{query}"})
        folder = {"absolute": self.server.root + "/", "relative": ""}.get(fault, "/")
        entries = "".join(entry.to_xml(i, folder) for i, entry in enumerate(self.server.entries))
        reply = f'<ctdb xmlns="http://db.cuetools.net/ns/mmd-1.0#">\n{entries}</ctdb>\n'
        reply = {
            "oversized": reply + " " * (2 << 20),
            "garbled": reply.replace('="', "=\x1b", 3),
            "html": "<html><body>Please log in</body></html>",
        }.get(fault, reply)
        return self.answer(200, reply.encode(), is_cut=fault == "cut")

    def send_parity(self, fault, parity):
        asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if fault == "lost-parity":
            return self.answer(404)
        if fault == "wrong-parity":
            parity = parity[::-1]
        if fault == "rotten-parity":
            # Column 0 stays right, and the others decode, but to other audio.
            parity = bytearray(parity)
            for at in range(100, len(parity), ROW):
                parity[at] ^= 1
        if fault == "no-range" or not asked:
            return self.answer(200, parity)
        first = int(asked[1]) + (ROW if fault == "wrong-range" else 0)
        part = parity[first : int(asked[2]) + 1]
        headers = {"Content-Range": f"bytes {first}-{first + len(part) - 1}/{len(parity)}"}
        return self.answer(206, part, headers, is_cut=fault == "cut-parity")

    def do_GET(self):
        match = re.fullmatch(r"(?:/([\w-]+))?/(?:lookup2\.php\?(.*)|parity/(\d+))", self.path)
        if not match:
            self.answer(400)
        elif match[3]:
            self.send_parity(match[1], self.server.entries[int(match[3])].parity)
        else:
            self.look_up(match[1], match[2])


def main():
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.toc = sys.argv[1]
    server.entries = [Entry(server.toc, argument) for argument in sys.argv[2:]]
    server.root = f"http://127.0.0.1:{server.server_port}"
    print(server.root, flush=True)
    server.serve_forever()


main()
