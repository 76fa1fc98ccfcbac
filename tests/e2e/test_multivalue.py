"""The mv commands, as an administrator types them."""

import subprocess

import pytest
from conftest import ROOT, Gateway

XDEMO = ROOT.parent / "shared" / "data" / "xdemo"


def export_of(gateway, account, directory):
    gateway.run("mv", "export", account, directory)
    return (directory / f"{account}.mvx").read_text()


@pytest.mark.parametrize("source", [ROOT / "examples" / "workshop", XDEMO])
def test_an_export_imported_elsewhere_exports_the_same(gateway, tmp_path, source):
    if not source.is_dir():
        pytest.skip("Rocket's XDEMO files are not beside the checkout")
    gateway.run("mv", "import", "A", source, "--map", "--dialect", "pick")
    first = export_of(gateway, "A", tmp_path / "first")
    with Gateway("--data", tmp_path / "other") as other:
        other.run("mv", "import", "A", tmp_path / "first")
        assert export_of(other, "A", tmp_path / "second") == first
        describe = ("query", "describe", "A")
        assert other.run(*describe).stdout == gateway.run(*describe).stdout
    assert "is not empty" in gateway.run("mv", "export", "A", tmp_path, status=1).stderr


def test_a_damaged_export_loads_nothing(demo, tmp_path):
    text = export_of(demo, "WORKSHOP", tmp_path)
    (tmp_path / "WORKSHOP.mvx").write_text(text.replace("buckled", "buckles"))
    assert "checksum" in demo.run("mv", "import", "COPY", tmp_path, status=1).stderr
    assert "COPY" not in demo.run("call", "DatabaseCollection", "{}").stdout


def test_files_are_listed_mapped_and_unmapped(gateway, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "PEOPLE.csv").write_text("NO,NAME\n1,Zoë\n")
    (tmp_path / "in" / "VOC.txt").write_text("FOLK^Q^^PEOPLE\nLOOP^Q^^LOOP\n")
    gateway.run("mv", "import", "A", tmp_path / "in")
    assert "form a loop" in gateway.run("mv", "files", "A").stdout
    gateway.run("mv", "map", "A", "--file", "FOLK")
    assert "Zoë" in gateway.run("query", "rows", "A", "FOLK").stdout
    gateway.run("mv", "unmap", "A", "--file", "FOLK")
    gateway.run("query", "rows", "A", "FOLK", status=1)


def test_the_sample_procedure_adds_a_part_or_says_why_not(demo):
    def add(quantity, **options):
        values = ["J101", "TUB-028", quantity, "5.49"]
        arguments = [word for value in values for word in ("-a", value)]
        return demo.run("mv", "execute", "WORKSHOP", "ADD.PART", *arguments, **options)

    assert "must be 1 or more" in add("0", user="clerk", status=1).stderr
    assert "no execute grant" in add("1", user="auditor", status=1).stderr
    assert add("1", user="clerk").stdout == "CHN-116\t18.95\nTUB-028\t5.49\n"
    assert "12.50" in demo.run("query", "rows", "WORKSHOP", "JOBS", "-c", "LABOUR.COST").stdout


def test_values_are_the_same_in_every_locale_and_time_zone(tmp_path, monkeypatch):
    (tmp_path / "in").mkdir()
    # On 28 March 2021 the clocks of Paris went from two o'clock straight to three.
    (tmp_path / "in" / "F.txt").write_text("1^1234567^19446^10800\n2^-5^19446^9000\n")
    (tmp_path / "in" / "D_F.txt").write_text("W^D^1^MD3\nDAY^D^2^D4/\nAT^D^3^MTS\n")
    locales = tmp_path / "locales"
    locales.mkdir()
    subprocess.run(["localedef", "-i", "fr_FR", "-f", "UTF-8", locales / "fr_FR.UTF-8"], check=True)
    monkeypatch.setenv("LOCPATH", str(locales))
    monkeypatch.setenv("LC_ALL", "fr_FR.UTF-8")
    monkeypatch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
    assert subprocess.check_output(["locale", "decimal_point"], text=True) == ",\n"
    with Gateway("--data", tmp_path / "store") as gateway:
        gateway.run("mv", "import", "A", tmp_path / "in", "--map")
        rows = gateway.run("query", "rows", "A", "F", "--format", "csv").stdout.splitlines()
    assert rows[1:] == ["1,1234.567,2021-03-28,03:00:00", "2,-0.005,2021-03-28,02:30:00"]
