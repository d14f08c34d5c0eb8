"""The command and the API declare through one use case, and so check and answer alike."""

from tests.reports import families
from tests.support.api import client_as
from tests.support.works import Works


def test_a_declaration_has_the_same_json_by_command_and_by_api(cli, database):
    works, api = Works(database), client_as(database, "admin")
    first = works.declaration.id
    made = cli("declare", "M1", "--json").json
    assert (made["status"], made["predecessor"]) == ("valid", first)
    assert api.get(f"/v1/declarations/{made['id']}").json() == made
    old = cli("declarations", "show", first, "--json").json
    assert (old["successor"], old["end"]["status"], old["since"]) == (made["id"], "superseded", str(works.today))
    assert [act["end"]["status"] for act in old["history"]] == ["superseded"]
    assert api.get(f"/v1/declarations/{first}").json() == old


def test_nothing_is_declared_after_another_than_the_expected_declaration(cli, database):
    first, api = Works(database).declaration.id, client_as(database, "admin")
    assert api.post("/v1/declarations", json={"product": "M1", "follows": ""}).status_code == 409
    assert "Another declaration was made" in cli("declare", "M1", "--follows", "none", status=1).err
    second = cli("declare", "M1", "--follows", first.lower(), "--json").json["id"]
    assert api.post("/v1/declarations", json={"product": "M1", "follows": first}).status_code == 409
    third = api.post("/v1/declarations", json={"product": "M1", "follows": second}).json()["id"]
    assert [one["id"] for one in api.get("/v1/declarations").json()["items"]] == [third, second, first]


def test_a_family_is_declared_only_after_the_expected_declarations(cli, database):
    families.build(database)
    api, asked = client_as(database, "admin"), {"names": ["lamps"], "day": str(families.DAY)}
    command = "declare", "lamps", "--as-of", families.DAY, "--json"
    ids = [one["id"] for one in cli(*command, "--follows", "none").json["declared"]]
    cli(*command, "--follows", "none", status=1)
    assert api.post("/v1/declarations/batch", json={**asked, "follows": ids[:2]}).status_code == 409
    again = api.post("/v1/declarations/batch", json={**asked, "follows": ids[::-1]}).json()["declared"]
    assert [one["predecessor"] for one in again] == ids
