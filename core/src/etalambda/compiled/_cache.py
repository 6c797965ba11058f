"""numba's cache on disk, made safe: a damaged, stale or full one costs only a compilation.

numba trusts whatever it reads, notices changes to a kernel's own file alone, and passes over a
folder that it cannot write to. Here each entry carries a checksum, the index a digest of all that
the kernel calls, and a read-only folder is read.
"""

from __future__ import annotations

import contextlib
import hashlib
import logging
import pickle
import sys
import types
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

from etalambda._lazy import cached_property
from etalambda.compiled._ingredients import ingredients

_log = logging.getLogger("etalambda.compiled")
_warned = _told = False
# These shape the machine code of every kernel.
_COMPILER = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("_[a-z]*.py"))]
# Before numba 0.62 these names start with an underscore.
_GivenFolder, _BesideTheSource, _UsersFolder = (
    vars(caching).get(f"{name}CacheLocator") or vars(caching)[f"_{name}CacheLocator"]
    for name in ("UserProvided", "InTree", "UserWide")
)


def warn_once(folder: str, trouble: str) -> None:
    global _warned
    if not _warned:
        _warned = True
        message = (
            f"the cache of compiled code in {folder} {trouble}, so the code is compiled anew. "
            "If this recurs, set NUMBA_CACHE_DIR to a writable folder with free space"
        )
        warnings.warn(message, RuntimeWarning, stacklevel=2)


def _tell_the_terminal() -> None:
    global _told
    if not _told and sys.stderr is not None and sys.stderr.isatty():
        _told = True
        print(
            "etalambda is compiling the code for this query, which takes some seconds once. "
            "`etalambda compile` prepares all of it ahead.",
            file=sys.stderr,
            flush=True,
        )


class _CheckedFile(caching.IndexDataCacheFile):  # type: ignore[misc]
    def save(self, key: Any, data: Any) -> None:
        payload = serialize.dumps((self._source_stamp, key, data))
        super().save(key, (hashlib.sha256(payload).digest(), payload))

    def load(self, key: Any) -> Any:
        if (entry := super().load(key)) is None:
            return None
        if hashlib.sha256(entry[1]).digest() != entry[0]:
            raise ValueError("wrong checksum")
        # After a failed write, or a race of two processes, the index names another entry's file.
        stamp, saved_key, data = pickle.loads(entry[1])
        return data if (stamp, saved_key) == (self._source_stamp, key) else None


class _Anywhere(_BesideTheSource):  # type: ignore[misc, valid-type]
    """Stands in for numba's choice of one folder, which fails where none is writable."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> _Anywhere:
        return cls(function, file)


class _Results(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Anywhere,)


class SafeCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Results

    def __init__(self, function: Callable[..., Any], options: object) -> None:
        super().__init__(function)
        self._options = options
        self._cache_path: str | None = None
        # numba's own order. Each folder is read, up to the first that is writable.
        self._folders: list[str] = []
        for kind in [_GivenFolder] * bool(numba.config.CACHE_DIR) + [
            _BesideTheSource,
            _UsersFolder,
        ]:
            locator = kind(function, function.__code__.co_filename)
            self._folders.append(locator.get_cache_path())
            with contextlib.suppress(OSError):
                locator.ensure_cache_path()
                self._cache_path = self._folders[-1]
                break

    @cached_property
    def _files(self) -> dict[str, _CheckedFile]:
        """Made on first use, when the kernel's callees have all been defined."""
        # By content alone: copying an installation, as into an image, changes the files' times.
        found = [
            (item.co_code, item.co_names, [c for c in item.co_consts if isinstance(c, str)])
            if isinstance(item, types.CodeType)
            else item
            for item in ingredients(self._py_func)
        ]
        described = repr((found, self._py_func.__defaults__, self._options, _COMPILER))
        stamp, name = hashlib.sha256(described.encode()).digest(), self._impl.filename_base
        return {folder: _CheckedFile(folder, name, stamp) for folder in self._folders}

    def has_code(self) -> bool:
        """Whether this processor's code is stored, for any types of argument."""
        processor = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
        for file in self._files.values():
            with contextlib.suppress(Exception):
                if any(key[1] == processor for key in file._load_index()):
                    return True
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder, file in self._files.items():
            self._cache_file = file
            try:
                if (found := super().load_overload(signature, context)) is not None:
                    return found
            except Exception as error:
                with contextlib.suppress(OSError):
                    self.flush()
                warn_once(folder, f"could not be read ({error})")
        _log.debug("compiling %s.%s", self._py_func.__module__, self._py_func.__qualname__)
        _tell_the_terminal()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if self._cache_path is None:
            warn_once(self._folders[0], "could not be written")
            return
        try:
            if self._impl.check_cachable(result):
                key = self._index_key(signature, result.codegen)
                self._files[self._cache_path].save(key, self._impl.reduce(result))
        except Exception as error:
            warn_once(self._cache_path, f"could not be written ({error})")
