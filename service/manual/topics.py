"""Which page of the manual explains each page of the product."""

from carbonline.models.text import Lang

# By the first part of a page's path.
TOPICS = {
    "": "manager/monitoring",
    "account": "it/accounts",
    "alerts": "it/alerts",
    "analysis": "manager/analysis",
    "audit": "verifier/evidence",
    "bills": "manager/bills",
    "buyers": "manager/exchange",
    "comments": "verifier/evidence",
    "data": "manager/monitoring",
    "declarations": "manager/declaring",
    "declare": "manager/declaring",
    "energy": "manager/monitoring",
    "evidence": "verifier/evidence",
    "factor": "manager/factors",
    "factors": "manager/factors",
    "guide": "manager/first-run",
    "imports": "manager/uploads",
    "labels": "operator/labels",
    "mapping": "manager/uploads",
    "month": "manager/monitoring",
    "months": "manager/monitoring",
    "people": "it/accounts",
    "printers": "it/printers",
    "products": "manager/monitoring",
    "reports": "verifier/reports",
    "settings": "manager/first-run",
    "station": "operator/packing",
    "suppliers": "manager/exchange",
    "tokens": "it/accounts",
    "trace": "verifier/evidence",
    "upload": "manager/uploads",
    "whatif": "manager/analysis",
}


def help_url(path: str, lang: Lang) -> str:
    """The help for the page at this path. A page without a topic gets the contents."""
    return f"/manual/{TOPICS.get(path.split('/')[1], 'README')}?lang={lang}"
