"""The settings under which a Ray keeps to this machine."""

import os
import secrets
import site
from pathlib import Path


def private_environment(home: Path) -> dict[str, str]:
    """Furnish `home`, and return the variables under which Ray keeps to this machine."""
    # Without this file Ray probes cloud metadata addresses, even with usage statistics off.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    (home / ".ray").mkdir(mode=0o700)
    (home / ".ray/auth_token").touch(mode=0o600)
    (home / ".ray/auth_token").write_text(secrets.token_hex(32))
    if (Path.home() / ".aws").exists():  # workers write to S3 with the user's own settings
        (home / ".aws").symlink_to(Path.home() / ".aws")
    return {
        "HOME": str(home),
        "PYTHONUSERBASE": site.getuserbase(),  # `pip install --user` puts packages there
        # The compiled kernels stay in the real home.
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME") or str(Path.home() / ".cache"),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # otherwise it listens on every interface
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
    }
