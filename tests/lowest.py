"""python -m tests.lowest prints each lower bound in pyproject.toml as an exact version."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in (*project["dependencies"], *project["optional-dependencies"]["geo"]):
    if bound := re.match(r"([\w-]+)(\[.*\])?>=([\d.]+)", requirement):
        print(f"{bound[1]}=={bound[3]}")
        if bound[1] == "botocore":  # moto needs its twin, which pip would take ages to find
            print(f"boto3=={bound[3]}")
