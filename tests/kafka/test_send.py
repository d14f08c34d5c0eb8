from carbonline.streams.files.importing import Options, open_event_file
from carbonline.streams.ingest import ingest
from tests.kafka.messages import store
from tests.support.kafka import read_topic
from tests.support.plants import set_up, total

TABLE = """type,time,product,item,quantity,unit
energy,2025-08-09 10:00,M1,grid,0.1,kWh
energy,2025-08-09 10:00,M1,grid,0.1,kWh
energy,2025-08-09 11:00,M9,grid,5,kWh
material,2025-08-09 10:00,M1,cell,144,piece
energy,2025-08-09 12:00,M1,grid,lots,kWh
"""


def test_sent_rows_get_the_ids_of_an_import_and_bad_rows_are_held_back(cli, database, kafka, tmp_path):
    set_up(database)
    (file := tmp_path / "august.csv").write_text(TABLE)
    ran = cli("send", file, "--source", "erp", "--json", status=1)
    assert (ran.json["sent"], ran.json["rejected"]) == (3, 2)
    assert "august.csv row 4: product 'M9'" in ran.err
    assert "august.csv row 6" in ran.err
    assert total(database) == 0

    assert store(database, *(value for topic in ("energy", "material") for _, value in read_topic(kafka, topic)))
    assert (float(total(database)), total(database, "material")) == (0.2, 144)
    again = cli("import", file, "--source", "erp", "--json", status=1).json
    assert (again["accepted"], again["duplicates"]) == (0, 3)


def test_without_a_broker_it_says_so(cli, tmp_path):
    assert "CARBONLINE_KAFKA is not set" in cli("send", tmp_path / "august.csv", status=1).err


def test_a_row_that_an_earlier_version_stored_without_its_document_is_not_sent_again(cli, database, kafka, tmp_path):
    set_up(database)
    header, row = "type,time,product,item,quantity,unit,单据编号\n", "material,2025-08-09,M1,cell,144,piece,{}\n"
    (file := tmp_path / "slips.csv").write_text(header + row.format("LL1"))
    with open_event_file(database, file, Options()) as opened:
        ingest(database, [record._replace(document=None) for record in opened.records()])
    file.write_text(header + row.format("LL1") + row.format("LL2"))
    cli("send", file)
    assert store(database, *(value for _, value in read_topic(kafka, "material")))
    assert total(database, "material") == 2 * 144
