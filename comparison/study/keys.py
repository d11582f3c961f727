"""The hashes under which runs are stored. A change to them would run every stored study again."""

import hashlib
import json
import os
from collections.abc import Mapping
from typing import Any


def identity_of(content: str, arguments: Mapping[str, object]) -> str:
    """A hash of a method's name or code, and of its arguments."""
    identity = json.dumps([content, dict(arguments)], sort_keys=True)
    return hashlib.sha256(identity.encode()).hexdigest()[:32]


def run_key(digest: str, identity: str, settings: Mapping[str, Any]) -> str:
    """A hash of an instance, a method, and the fields of `RunSettings` or of a stored run."""
    values = {name: settings[name] for name in ("time_limit", "seed", "allow_idle")}
    # These count only when they are set, so that the keys of format version 1 still hold.
    values |= {name: settings[name] for name in ("start", "repeat") if settings.get(name)}
    content = f"{digest} {identity} {json.dumps(values, sort_keys=True)}"
    return hashlib.sha256(os.fsencode(content)).hexdigest()[:32]
