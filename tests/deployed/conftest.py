import shutil
import socket

import pytest

from srd_batch import run
from tests.deployed.image import Image
from tests.deployed.studies import long_study
from tests.instances import all_rows


@pytest.fixture(scope="session", autouse=True)
def _only_on_loopback():
    """Some of the servers listen on every interface, and trust whoever calls."""
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.exit("These checks need a network of their own. Run: make deploy-check", 2)


@pytest.fixture(scope="session")
def image(tmp_path_factory):
    folder = tmp_path_factory.mktemp("buildah")
    try:
        (built := Image(folder)).build()
        yield built
    finally:
        shutil.rmtree(folder)  # some gigabytes, which pytest would keep


@pytest.fixture(scope="session")
def long_rows(tmp_path_factory):
    """The rows of the long study, from a run that nothing has disturbed."""
    return all_rows(run(long_study(), tmp_path_factory.mktemp("inline"), inline=True))
