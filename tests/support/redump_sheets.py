"""redump_sheets.py DAT.gz: checks the sheets that we write for GD-ROMs against Redump's hashes."""
import gzip
import hashlib
import os
import subprocess
import sys
from xml.etree import ElementTree

HIGH_DENSITY_SECTORS = 504150


def write_gdi(sizes, last_is_data):
    """As TOSEC would have it, with a sector for each track and no more."""
    with open("in.gdi", "w") as sheet:
        print(len(sizes), file=sheet)
        lba = 0
        for number in range(1, len(sizes) + 1):
            is_data = number in (1, 3) or (number == len(sizes) and last_is_data)
            lba = 45000 if number == 3 else lba + (number > 1) * (225 if is_data else 150)
            print(number, lba, 4 * is_data, 2352, "sector", 0, file=sheet)
            lba += 1


def our_sheet(name, sizes, last_is_data):
    write_gdi(sizes, last_is_data)
    subprocess.run(["pitland", "cue", "in.gdi", f"out/{name}.cue", "--force"], capture_output=True)
    with open(f"out/{name}.cue", "rb") as sheet:
        return hashlib.sha1(sheet.read()).hexdigest()


with open("sector", "wb") as file:
    file.write(bytes(2352))
tried = equal = 0
seen = set()
for game in ElementTree.parse(gzip.open(sys.argv[1])).iter("game"):
    sheet, *tracks = game.findall("rom")
    sizes = [int(track.get("size")) // 2352 for track in tracks]
    if sum(sizes[2:]) != HIGH_DENSITY_SECTORS or (len(sizes) in seen and "ALL" not in os.environ):
        continue
    seen.add(len(sizes))
    tried += 1
    equal += any(our_sheet(game.get("name"), sizes, last) == sheet.get("sha1") for last in (True, False))
print(equal, "of", tried, "sheets are Redump's")
sys.exit(tried < 20 or equal < tried)
