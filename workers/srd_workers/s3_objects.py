"""The S3 requests that do not go through Arrow: whole reads, and everything that writes.

Arrow cannot write on a condition, and sends checksums in chunks, which Ceph refuses.
"""

import time
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

_CONFLICT_PAUSES = (0.1, 0.3, 1.0, 3.0)
"""Seconds. S3 answers 409 to a write that overlaps another, and asks for it to be sent again."""


class ConditionError(OSError):
    """The object was not as the writer last saw it."""


class RefusedError(OSError):
    """The server will not do this, however often it is asked."""


class _ConflictError(OSError):
    pass


@dataclass(frozen=True)
class S3Objects:
    prefix: str
    region: str
    endpoint: str | None

    def get(self, path: str) -> tuple[bytes, str]:
        """An object's content, and the tag of that version."""
        answer = self._request("get_object", path)
        return answer["Body"], answer["ETag"]

    def put(self, path: str, data: bytes) -> None:
        self._request("put_object", path, Body=data)

    def put_if(self, path: str, data: bytes, tag: str | None) -> None:
        """Write only over the version `tag` or, with none, only where there is no object."""
        conditions = [{"IfNoneMatch": "*"}]
        if tag is not None:  # the standard has a tag in quotes, but Ceph 16 knows it only without
            conditions = [{"IfMatch": tag}, {"IfMatch": tag.strip('"')}]
        for condition in conditions:
            with suppress(ConditionError, FileNotFoundError):
                self._request("put_object", path, Body=data, **condition)
                return
        raise ConditionError(path)

    def copy(self, path: str, to: str) -> None:
        self._request("copy_object", to, CopySource=self._address(path))

    def delete(self, path: str) -> None:
        self._request("delete_object", path)

    def _address(self, path: str) -> dict[str, str]:
        bucket, _, key = f"{self.prefix}/{path}".partition("/")
        return {"Bucket": bucket, "Key": key}

    def _request(self, action: str, path: str, **options: Any) -> Any:
        for pause in _CONFLICT_PAUSES:
            with suppress(_ConflictError):
                return self._request_once(action, path, options)
            time.sleep(pause)
        return self._request_once(action, path, options)

    def _request_once(self, action: str, path: str, options: dict[str, Any]) -> Any:
        from botocore.exceptions import BotoCoreError, ClientError

        try:
            request = getattr(_client(self.region, self.endpoint), action)
            answer = request(**self._address(path), **options)
            return answer | {"Body": answer["Body"].read()} if "Body" in answer else answer
        except ClientError as error:
            is_conditional = bool(options.keys() & {"IfMatch", "IfNoneMatch"})
            raise _error_for(error.response, action, path, is_conditional) from None
        except BotoCoreError as error:
            raise OSError(str(error)) from None


def _error_for(response: Any, action: str, path: str, is_conditional: bool) -> OSError:
    status, said = response["ResponseMetadata"]["HTTPStatusCode"], response["Error"]
    verb = {"get_object": "read", "delete_object": "delete"}.get(action, "write")
    code = said.get("Code")
    reason = " ".join(dict.fromkeys(filter(None, [str(status), code, said.get("Message")])))
    text = f"S3 did not {verb} {path} ({reason.rstrip('.')})"
    if code == "NoSuchKey":
        return FileNotFoundError(text)
    if status == 409:
        return _ConflictError(text)
    if status == 412:
        return ConditionError(text)
    if status == 501 and is_conditional:
        return RefusedError(
            f"{text}. This server has no conditional writes, which keep two runs apart. "
            "Run into a local folder, and copy that"
        )
    if status in (401, 403):
        return RefusedError(f"{text}. Check the keys and their rights, here and on each worker")
    return OSError(text)


@lru_cache(maxsize=8)
def _client(region: str, endpoint: str | None) -> Any:
    """It finds keys where Arrow does: in the environment, in ~/.aws, or from the machine's role."""
    from botocore.config import Config
    from botocore.session import Session

    config = Config(
        connect_timeout=10,
        retries={"mode": "standard"},
        s3={"addressing_style": "path" if endpoint else "auto"},
        request_checksum_calculation="when_required",  # not every S3 server knows the newer ones
    )
    return Session().create_client("s3", region, endpoint_url=endpoint, config=config)
