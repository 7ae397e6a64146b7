"""An authority's word for the time of a seal (RFC 3161), where the operator has named one."""

from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings

from certificates.seals.keys import SealError
from lims.core.text import Text

# Both of a certificate's seals must be made within a worker's lease.
LONGEST_WAIT = 30
_BAD_ADDRESS = Text(
    "LIMS_TIMESTAMP_URL must be an address that begins with http:// or https://.",
    "LIMS_TIMESTAMP_URL 应为以 http:// 或 https:// 开头的地址。",
)
_BAD_WAIT = Text(
    "LIMS_TIMESTAMP_TIMEOUT must be a number of seconds, above 0 and at most {limit}.",
    "LIMS_TIMESTAMP_TIMEOUT 应为大于 0 且不超过 {limit} 的秒数。",
)
_FAILED = Text("The time-stamp server {host} {cause}.", "时间戳服务器 {host} {cause}。")
_SLOW = Text("did not answer within {seconds:g} seconds", "在 {seconds:g} 秒内未响应")
_UNREACHABLE = Text("cannot be reached", "无法连接")
_STATUS = Text("answered with HTTP status {status}", "返回了 HTTP 状态码 {status}")
_NO_STAMP = Text(
    "refused, or its answer is not a time stamp of this seal", "拒绝了请求，或其应答不是本签章的时间戳"
)


def _host() -> str:
    """The server's name alone: the rest of its address may hold a password."""
    with suppress(ValueError):
        address = urlsplit(settings.TIMESTAMP_URL)
        if address.scheme in {"http", "https"} and address.hostname and address.port != 0:
            return str(address.hostname)
    raise SealError(_BAD_ADDRESS)


def _wait() -> float:
    with suppress(ValueError):
        if 0 < (seconds := float(settings.TIMESTAMP_TIMEOUT)) <= LONGEST_WAIT:
            return seconds
    raise SealError(_BAD_WAIT.format(limit=LONGEST_WAIT))


def check_settings() -> None:
    if settings.TIMESTAMP_URL:
        _host()
        _wait()


def _cause(error: Exception) -> Text:
    beneath = error.__cause__
    if isinstance(beneath or error, TimeoutError):
        return _SLOW.format(seconds=_wait())
    if (status := getattr(beneath, "status", None)) is not None:
        return _STATUS.format(status=status) if status >= 400 else _NO_STAMP
    return _UNREACHABLE if beneath and isinstance(error, OSError) else _NO_STAMP


def time_stamper() -> Any:
    """pyHanko's client, with each failure named. None where no time stamp is wanted."""
    if not settings.TIMESTAMP_URL:
        return None
    from pyhanko.sign.timestamps import HTTPTimeStamper

    host = _host()

    class Stamper(HTTPTimeStamper):
        async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> Any:
            try:
                token = await super().async_timestamp(message_digest, md_algorithm)
                stamped = token["content"]["encap_content_info"]["content"].parsed["message_imprint"]
            except (OSError, ValueError, TypeError, KeyError) as error:
                # Not chained: the log would print the whole address.
                raise SealError(_FAILED.format(host=host, cause=_cause(error))) from None
            # pyHanko checks only the nonce, and a wrong stamp would stay in the certificate for good.
            if stamped["hashed_message"].native != message_digest:
                raise SealError(_FAILED.format(host=host, cause=_NO_STAMP))
            return token

    return Stamper(settings.TIMESTAMP_URL, timeout=_wait())
