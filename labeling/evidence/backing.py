"""Which files stand behind a result."""

from datetime import datetime, time, timedelta

from carbonline.labeling.evidence.attaching import proofs
from carbonline.models.attachments import Backing, Target
from carbonline.models.footprint import Footprint
from carbonline.models.periods import Period
from carbonline.models.plant import Plant
from carbonline.store import attachments
from carbonline.store.database import Connection

# An opening stock count or meter reading lies before the period that it opens.
_LEAD = timedelta(days=31)


def backing_of(conn: Connection, plant: Plant, result: Footprint) -> Backing:
    """Imports are taken plant-wide, as a shared line's burden depends on the other products' output."""
    days = Period(min([result.period.start, *(use.period.start for use in result.parts)]), result.period.end)
    sources = attachments.sources(conn, plant.id, datetime.combine(days.start - _LEAD, time(), plant.zone))
    used = {plant.aliases.get(line.item, line.item) for line in result.lines}
    targets = [
        *(Target("import", str(source.id)) for source in sources),
        *(Target("factor", str(version)) for version in result.factors),
        *(
            Target("renewable", proof.reference)
            for item, proof in proofs(plant)
            if proof.start <= days.end and days.start <= proof.end and {item, plant.renewables[item].grid} & used
        ),
    ]
    keys = {target.key for target in targets}
    return Backing(sources, tuple(one for one in attachments.in_force(conn, plant.id) if one.target.key in keys))
