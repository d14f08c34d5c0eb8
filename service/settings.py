"""Settings, read from `CARBONLINE_*` environment variables."""

from pathlib import Path

from platformdirs import user_data_path
from pydantic import Field, SecretStr
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="CARBONLINE_", env_ignore_empty=True)

    home: Path = Field(default_factory=lambda: user_data_path("carbonline", appauthor=False))
    database_url: SecretStr | None = None
    kafka: str | None = None
    backup_public_keys: SecretStr | None = None  # a secret one may be pasted here by mistake
    backup_key_file: Path | None = None
