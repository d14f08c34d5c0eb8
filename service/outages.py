"""What a person is told when the database fails in the middle of something."""

from psycopg.errors import DiskFull

from carbonline.models.text import Text
from carbonline.service.settings import Settings
from carbonline.store.embedded_advice import is_full, make_room

DISK_FULL = Text(
    "The database's disk is full. What was stored is safe. Have room made on it, then try again.",
    "数据库所在磁盘已满，已保存的数据不受影响。请清理空间后重试。",
)


def database_failure(error: Exception, settings: Settings) -> Text:
    home, cause = settings.home.expanduser(), " ".join(str(error).split()).rstrip(".?")
    if settings.database_url and isinstance(error, DiskFull):
        remedy = DISK_FULL
    elif settings.database_url:
        remedy = Text(
            "Check that its server runs, CARBONLINE_DATABASE_URL and the password.",
            "请检查数据库服务是否在运行，以及 CARBONLINE_DATABASE_URL 和密码。",
        )
    elif isinstance(error, DiskFull) or is_full(home):
        remedy = make_room(home)
    else:
        log = home / "postgres" / "log"
        remedy = Text(f"Try again, which restarts it. {log} has more.", f"请重试，数据库会随之重新启动。详情见 {log}。")
    return Text.join([Text(f"The database cannot be used: {cause}.", f"无法使用数据库：{cause}。"), remedy])
