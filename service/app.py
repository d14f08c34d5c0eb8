"""The HTTP application."""

from importlib import import_module
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from carbonline.models.text import Refusal
from carbonline.service.caller_first import CallerFirst
from carbonline.service.errors import Refused, answer
from carbonline.service.limits import BodyLimit
from carbonline.service.settings import Settings
from carbonline.service.wiring import modules_of
from carbonline.store.database import Database, Outage


def create_app(database: Database, settings: Settings | None = None, *, public_only: bool = False) -> FastAPI:
    """A module of routes may have `BODY_LIMITS`, bytes by path, and `install(app)`, which runs last."""
    app = FastAPI(
        title="Carbonline",
        version=version("carbonline"),
        description="Make a token with `carbonline token create`, and enter it under **Authorize**.",
        docs_url=None,
        redoc_url=None,
        openapi_url=None,
        responses={"4XX": {"model": Refused, "description": "Refused"}},
    )
    app.state.database = database
    app.state.settings = settings or Settings()
    for error in (Refusal, HTTPException, RequestValidationError, *Outage):
        app.add_exception_handler(error, answer)
    modules = [import_module(path) for path in modules_of("carbonline.service.routes").values()]
    modules = [module for module in modules if getattr(module, "PUBLIC", False) or not public_only]
    limits: dict[str, int] = {}
    for module in modules:
        app.include_router(module.router)
        limits |= getattr(module, "BODY_LIMITS", {})
    for module in modules:
        if hasattr(module, "install"):
            module.install(app)
    app.add_middleware(CallerFirst)
    app.add_middleware(BodyLimit, by_path=limits)
    return app
