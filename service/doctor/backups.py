"""The keys of encrypted backups, which would otherwise be tried first at night or after a loss."""

from collections.abc import Iterator

from carbonline.models.text import Refusal, Text
from carbonline.service.console import unopened
from carbonline.service.doctor.check import Check
from carbonline.service.settings import Settings
from carbonline.store.backup.encryption import public_keys, secret_keys

_PLAIN = Text(
    "CARBONLINE_BACKUP_PUBLIC_KEYS is not set, so backups are not encrypted. Set it to the key file's public key.",
    "未设置 CARBONLINE_BACKUP_PUBLIC_KEYS，备份不会加密。请将其设为密钥文件对应的公钥。",
)
_OTHER_KEY = Text(
    "CARBONLINE_BACKUP_KEY_FILE cannot open new backups. Add its public key to CARBONLINE_BACKUP_PUBLIC_KEYS.",
    "CARBONLINE_BACKUP_KEY_FILE 无法解开新的备份。请将其公钥加入 CARBONLINE_BACKUP_PUBLIC_KEYS。",
)


def examine(settings: Settings) -> Iterator[Check]:
    stated, key_file = settings.backup_public_keys, settings.backup_key_file
    if stated is None and key_file is None:
        return
    try:
        public = list(map(str, public_keys([stated.get_secret_value()] if stated else [])))
        opened = {str(key.to_public()) for key in secret_keys(key_file)} if key_file else set(public)
    except Refusal as refusal:
        yield Check("backups", "failed", refusal.text)
    except OSError as error:
        yield Check("backups", "failed", unopened(error, str(key_file)))
    else:
        if not public:
            yield Check("backups", "warning", _PLAIN)
        elif opened.isdisjoint(public):
            yield Check("backups", "failed", _OTHER_KEY)
        else:
            listed = ", ".join(public)
            yield Check("backups", "ok", Text(f"They are encrypted to {listed}.", f"备份使用公钥 {listed} 加密。"))
