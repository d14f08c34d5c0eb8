from typing import Annotated

import typer

from carbonline.models.text import Text
from carbonline.service.console import say
from carbonline.service.logs import structured_logs
from carbonline.service.settings import Settings
from carbonline.service.wiring import open_database

_FIRST_ACCOUNT = Text(
    "Open this link to make the first admin's account. It works once, for 24 hours.",
    "请打开以下链接创建首个管理员账户。链接 24 小时内有效，只能使用一次。",
)


def _reachable(address: str) -> str:
    """A browser cannot open "every address"."""
    return address.replace("//0.0.0.0:", "//127.0.0.1:").replace("//[::]:", "//[::1]:")


def command(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    public: Annotated[
        bool, typer.Option("--public", help="Serve only scan pages and the PACT API; run no jobs.")
    ] = False,
) -> None:
    """Serve the pages and the API, and keep footprints, validity, alerts and print jobs current."""
    from carbonline.service.accounts.first_run import setup_link
    from carbonline.service.app import create_app
    from carbonline.service.serving import address_of, listen, serve

    settings = Settings()
    with structured_logs(), open_database(settings) as database:
        app = create_app(database, settings, public_only=public)
        with listen(host, port) as listener:
            # Asked first: a server that has announced itself waits out a database outage, and this would not.
            link = None if public else setup_link(database, _reachable(address_of(listener)))
            say(Text(f"Serving on {address_of(listener)}", f"服务地址：{address_of(listener)}"))
            if link:
                say(_FIRST_ACCOUNT)
                say(f"\n  {link}\n")
            serve(app, listener, with_jobs=not public)
