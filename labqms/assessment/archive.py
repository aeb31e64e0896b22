"""A zip that lists the SHA-256 of everything put into it."""

import hashlib
import time
from collections.abc import Iterable
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo


class Archive:
    def __init__(self, zipped: ZipFile) -> None:
        self.zipped = zipped
        self.hashes: dict[str, str] = {}

    def add(self, name: str, content: bytes | Iterable[bytes]) -> str:
        member, digest = ZipInfo(name, time.localtime()[:6]), hashlib.sha256()
        member.compress_type, member.external_attr = ZIP_DEFLATED, 0o644 << 16
        is_whole = isinstance(content, bytes)
        with self.zipped.open(member, "w", force_zip64=not is_whole) as file:
            for block in [content] if isinstance(content, bytes) else content:
                file.write(block)
                digest.update(block)
        self.hashes[name] = digest.hexdigest()
        return name

    def add_listing(self, name: str) -> str:
        """Of all that is in it so far, as sha256sum writes one. Returns the listing's own hash."""
        lines = (f"{digest}  {each}\n" for each, digest in sorted(self.hashes.items()))
        return self.hashes[self.add(name, "".join(lines).encode("ascii"))]
