"""The server's configuration, from SEXDYN_* environment variables."""

import os
import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from sexdyn_core import InputError

# Within the data folder: the finished replicates of evolution runs.
REPLICATES = "replicates"
# A server process's requests: those at work, those that wait for a run, and some more for its health check.
AT_WORK, WAITING = 4, 20
THREADS = AT_WORK + WAITING + 8


class Config(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="SEXDYN_", env_ignore_empty=True, frozen=True)

    host: str = "127.0.0.1"
    port: int = Field(8050, ge=0, le=65535)
    data_dir: Path = Field(default_factory=lambda: user_data_path("sexdyn", appauthor=False))
    base_path: str = "/"
    proxies: int = Field(0, ge=0, le=10)
    password: SecretStr | None = None
    open: bool = False
    keep_days: float = Field(7, gt=0)
    disk_mb: float = Field(5000, gt=0)
    scheduler: str | None = None
    workers: int = Field(2, ge=1)
    # Half the cores, so that sliders stay quick while fits run.
    max_runs: int = Field(max(1, (os.cpu_count() or 2) // 2), ge=1)

    @field_validator("base_path")
    @classmethod
    def _between_slashes(cls, path: str) -> str:
        if not re.fullmatch(r"[\w/.~-]*", path, re.ASCII):
            raise ValueError("give a plain path, such as /sexdyn")
        return f"/{path.strip('/')}/".replace("//", "/")

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, path: Path) -> Path:
        return path.expanduser().absolute()


def config() -> Config:
    return _read(tuple((name, os.environ[name]) for name in _VARIABLES if name in os.environ))


_VARIABLES = tuple(f"SEXDYN_{name.upper()}" for name in Config.model_fields)


@lru_cache(maxsize=1)
def _read(environment: tuple[tuple[str, str], ...]) -> Config:
    try:
        return Config()
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"SEXDYN_{str(fault['loc'][0]).upper()} cannot be used: {fault['msg']}.") from None


def address(path: str = "", query: Mapping[str, Any] | None = None) -> str:
    """A link within the dashboard, wherever it is mounted."""
    return f"{config().base_path}{path}{'?' if query else ''}{urlencode(query or {})}"


def bundled(folder: str) -> Path:
    """A folder that a wheel keeps inside the package and a checkout keeps beside it."""
    package = Path(__file__).resolve().parent
    return package / "_bundled" / folder if (package / "_bundled").is_dir() else package.parent / folder
