import json

import pandas as pd

from rgop.cli import main


def test_it_prints_each_table_and_writes_it_in_full(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["reproduce", "--paths", "2000"]) == 0
    output = capsys.readouterr()
    for title in ("Table 1", "Table 2", "Table 3", "Table 4", "Table 5", "Figure 1"):
        assert f"{title}: " in output.out
    assert "--data DIR" in output.err
    table = pd.read_csv("reproduction/table2.csv")
    assert list(table) == ["horizon", "epsilon", "ours", "printed", "difference", "corrected"]
    assert len(table) == 125
    assert (tmp_path / "reproduction" / "figure1.png").exists()


def test_json_and_only(tmp_path, capsys):
    assert main(["reproduce", "--only", "tables1-2", "--output", str(tmp_path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert list(printed["tables"]) == ["table1", "table2"]
    assert printed["tables"]["table1"][0]["printed"] == 46.87
    assert printed["files"] == [str(tmp_path / "table1.csv"), str(tmp_path / "table2.csv")]


def test_table_6_from_a_folder(real_data, tmp_path, capsys, symlink):
    symlink(tmp_path / "10Ind.txt", real_data / "paper" / "10Ind.txt")
    places = ["--data", str(tmp_path), "--output", str(tmp_path / "out")]
    assert main(["reproduce", "--only", "table6", *places]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["10Ind", "1/n", "sharpe", "0.1130", "0.1130", "0.0000"] in rows


def test_an_unwritable_folder_is_refused(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["reproduce", "--output", str(tmp_path / "file")]) == 2
    assert "not a writable folder" in capsys.readouterr().err
