"""The S3 requests that Arrow's file system lacks: whole reads, and writes on a condition."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any


class ConditionError(OSError):
    """The object was not as the writer last saw it."""


@dataclass(frozen=True)
class S3Objects:
    prefix: str
    region: str
    endpoint: str | None

    def get(self, path: str) -> tuple[bytes, str]:
        """An object's content, and the tag of that version."""
        answer = self._request("get_object", path)
        return answer["Body"], answer["ETag"]

    def put_if(self, path: str, data: bytes, tag: str | None) -> str:
        """Write only over the version `tag` or, with none, only where there is no object."""
        condition = {"IfNoneMatch": "*"} if tag is None else {"IfMatch": tag}
        try:
            return str(self._request("put_object", path, Body=data, **condition)["ETag"])
        except FileNotFoundError:
            raise ConditionError(path) from None

    def copy(self, path: str, to: str) -> None:
        self._request("copy_object", to, CopySource=self._address(path))

    def delete(self, path: str) -> None:
        self._request("delete_object", path)

    def _address(self, path: str) -> dict[str, str]:
        bucket, _, key = f"{self.prefix}/{path}".partition("/")
        return {"Bucket": bucket, "Key": key}

    def _request(self, action: str, path: str, **options: Any) -> Any:
        from botocore.exceptions import BotoCoreError, ClientError

        try:
            request = getattr(_client(self.region, self.endpoint), action)
            answer = request(**self._address(path), **options)
            return answer | {"Body": answer["Body"].read()} if "Body" in answer else answer
        except ClientError as error:
            status, code = (
                error.response["ResponseMetadata"]["HTTPStatusCode"],
                error.response["Error"]["Code"],
            )
            if status in (409, 412):
                raise ConditionError(path) from None
            raise (FileNotFoundError if code == "NoSuchKey" else OSError)(str(error)) from None
        except BotoCoreError as error:
            raise OSError(str(error)) from None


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
