"""One form of the plant: what was sent, and how it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import Depends, Request, UploadFile
from starlette.datastructures import UploadFile as SentFile

from carbonline.labeling.labels.artwork import store_upload
from carbonline.models.plant.differences import Keys, value_at
from carbonline.models.plant.written import Written
from carbonline.models.text import Refusal, Text
from carbonline.service.pages.page_context import PageContext, context_for, path_of
from carbonline.service.pages.uploading import received
from carbonline.service.plant_forms.controls import Form
from carbonline.service.plant_forms.filling import ROOT, Fields
from carbonline.service.plant_forms.shapes import Shape
from carbonline.service.plant_forms.telling import readable
from carbonline.store import factors, plants
from carbonline.streams.plant_edits import MANAGED

Reading = Annotated[PageContext, Depends(context_for("verifier", "manager"))]

_UNITS = ("kg", "t", "g", "kWh", "MWh", "kW", "piece", "m2", "m3", "L", "MJ", "GJ")


@dataclass
class Sent:
    fields: Fields = field(default_factory=dict)
    files: dict[str, UploadFile] = field(default_factory=dict)

    def one(self, name: str) -> str:
        return "".join(self.fields.get(name, [])[:1]).strip()

    @property
    def version(self) -> int:
        """The one that the form was filled from."""
        given = self.one("version")
        if not (given.isascii() and given.isdecimal() and len(given) < 10):
            raise Refusal(Text("The form is not whole. Open the page again.", "表单不完整，请重新打开页面。"))
        return int(given)

    def keep_pictures(self, page: PageContext) -> None:
        """Each is stored at once, so that it outlasts a mistake elsewhere in the form."""
        for name in [name for name in self.fields if name.endswith(".picture-")]:
            self.fields[name.removesuffix(".picture-")] = self.fields.pop(name)[:0]
        for name, file in self.files.items():
            try:
                stored = store_upload(page.database, page.plant.id, received(file).content, page.token.actor)
            except Refusal as refusal:
                raise refusal.at(received(file).name) from None
            self.fields[name.removesuffix(".picture")] = [stored]


async def _sent(request: Request) -> Sent:
    sent = Sent()
    for name, value in (await request.form()).multi_items():
        if not isinstance(value, SentFile):
            sent.fields.setdefault(name, []).append(value)
        elif value.filename and name.startswith(f"{ROOT}.") and name.endswith(".picture"):
            sent.files[name] = UploadFile(value.file, filename=value.filename)
    return sent


SentForm = Annotated[Sent, Depends(_sent)]


def in_force(page: PageContext) -> tuple[int, Written]:
    with page.database.snapshot() as conn:
        version = plants.current_version(conn, page.plant.id)
        return version, plants.written(conn, page.plant.id, version)


def may_change(page: PageContext, heading: str) -> bool:
    return page.may("manager" if heading in MANAGED else "admin")


def form_context(
    page: PageContext, shape: Shape, keys: Keys, sent: Sent, written: Written, reasons: Sequence[Text] = ()
) -> dict[str, Any]:
    """For `settings_controls.html`."""
    family = value_at(written, ("families", sent.one(f"{ROOT}.family"))) if keys[0] == "products" else None
    products = written.get("products", {}).values() if keys[0] == "families" else ()
    models = [one for one in products if one.get("family") == keys[-1]]
    form = Form(page.plant, sent.fields, reasons, inherited=family or {}, models=models, grown=sent.one("grow"))
    with page.database.connection() as conn:
        priced = {factor.item for factor in factors.all_factors(conn, page.plant.id)}
    items = {*priced, *page.plant.items, *(line.item for line in page.plant.bills.lines)}
    # An id that is being added is not in the plant yet, and may hold a dot.
    content = {keys[0]: {**written.get(keys[0], {}), keys[1]: {}}} if len(keys) == 2 else {}
    # A form names its plant, also where the page's own address did not.
    query = page.request.url.include_query_params(plant=page.plant.id).query
    return {
        "controls": form.controls(shape, keys),
        "reasons": [readable(reason, written | content) for reason in reasons],
        "suggestions": {"items": sorted(items)[:2000], "units": _UNITS},
        "action": f"{path_of(page.request)}?{query}",
    }
