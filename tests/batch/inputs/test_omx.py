"""Matrices of trips in the Open Matrix format."""

import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from srd_batch import InputError, read_network
from srd_batch.inputs import limits
from srd_batch.inputs.files.formats import omx
from tests.batch.inputs.as_kept import files, today  # noqa: F401
from tests.manual_files import write_omx

T = "ring.csv --closures --cutoff 100 --trips"
CARS = np.array([[0, 10, 20], [1, 0, 0], [0, 0, 0]])


@pytest.mark.parametrize(
    ("matrices", "lookups", "trips", "srd"),
    [
        ({"car": CARS}, {}, "od.omx", 84),
        ({"car": CARS, "bus": CARS.T}, {"taz": [1, 2, 3]}, "od.omx#Car", 84),
        ({"car": CARS}, {"taz": [2, 1, 3]}, "od.omx", 140 + 40 + 1),
        ({"car": CARS}, {"taz": [b"2", b"1", b"3"], "district": [7, 7, 8]}, "od.omx", 181),
        ({"car": CARS}, {"a": [1, 2, 3], "b": [2.0, 1, 3]}, "od.omx --trips-column lookup=b", 181),
        ({"car": CARS}, {"a": [7, 8, 9]}, "od.omx --trips-column lookup=none", 84),
        ({"car": CARS[:2]}, {"from": [1, 2], "to": [1, 2, 4]}, "od.omx", 10 + 140 + 14),
        ({"car": np.where(CARS == 20, np.nan, CARS)}, {}, "od.omx", 24),
        ({"car": CARS}, {}, "od.omx --trips-where origin=1 --trips-fill trips=trips/2", 35),
    ],
)
def test_today(matrices, lookups, trips, srd):
    write_omx("od.omx", matrices, **lookups)
    assert today(f"{T} {trips}") == srd


def test_it_reads_as_its_long_table_does(monkeypatch):
    monkeypatch.setattr(omx, "_CELLS_AT_ONCE", 100)
    random = np.random.default_rng(0)
    cells, zones = random.poisson(0.7, (40, 40)).astype("f4"), random.permutation(40)
    with h5py.File("od.omx", "w") as file:
        file.create_dataset("data/m", data=np.where(cells == 2, -1, cells), chunks=(3, 7))
        file["data/m"].attrs["NA"], file["lookup/taz"] = -1, zones
    row, column = np.nonzero(cells * (cells != 2))
    long = {"origin": zones[row], "destination": zones[column], "trips": cells[row, column]}
    ring = {"from": np.arange(40), "to": np.roll(np.arange(40), 1), "w": 1}
    ours, theirs = (read_network(ring, trips=x, closures=True).trips() for x in ("od.omx", long))
    assert ours == theirs and len(ours) > 400


@pytest.mark.parametrize(
    ("matrices", "lookups", "trips", "message"),
    [
        ({"car": CARS, "bus": CARS}, {}, "od.omx", "'bus', 'car'.*'od.omx#bus'"),
        ({"cars": CARS}, {}, "od.omx#car", "Did you mean 'cars'"),
        ({"car": CARS}, {"a": [1, 2, 3], "b": [2, 1, 3]}, "od.omx", "--trips-column 'lookup=a'"),
        ({"car": CARS}, {"a": [1, 2]}, "od.omx", "which lookup names its 3 zones"),
        ({"car": -CARS}, {}, "od.omx", "from '1' to '2': trips = -10 is out of range"),
        ({"car": 0 * CARS}, {}, "od.omx", "there are no trips"),
        ({}, {"a": [1]}, "od.omx", "no matrix under /data"),
    ],
)
def test_refused(matrices, lookups, trips, message):
    write_omx("od.omx", matrices, **lookups)
    with pytest.raises(InputError, match=message):
        today(f"{T} {trips}")


def test_limits_damage_and_other_files(monkeypatch):
    def refused(file, message):
        with pytest.raises(InputError, match=message):
            today(f"{T} {file}")

    write_omx("od.omx", {"car": CARS})
    with h5py.File("huge.omx", "w") as file:
        file.create_dataset("data/m", (10**6, 10**6), "f8", chunks=(1, 1000))
    refused("huge.omx", "1,000,000 zones; the limit is 20,000")
    with h5py.File("link.omx", "w") as file:
        file["data/m"] = h5py.ExternalLink(str(Path("od.omx").absolute()), "data/car")
    refused("link.omx", "no matrix")
    Path("cut.omx").write_bytes(Path("od.omx").read_bytes()[:900])
    refused("cut.omx", "no OMX file that can be read")
    monkeypatch.setattr(limits, "PAIRS", 2)
    refused("od.omx", "the limit is 2")
    monkeypatch.setitem(sys.modules, "h5py", None)
    refused("od.omx", r"needs h5py.*srd-batch\[geo\]")
