"""The commands do not rely on the default encoding, which is not UTF-8 on Windows."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import rgop
from rgop.experiments import simulate_returns

NAME = "日本株 Ø"


def test_names_survive_a_legacy_code_page(tmp_path):
    returns = simulate_returns(rgop.example_moments(), 120).iloc[:, :2]
    returns.columns = [NAME, "Bonds"]
    returns.to_csv(tmp_path / "r.csv", index=False, lineterminator="\r\n")
    legacy = {"PYTHONIOENCODING": "cp1252", "PYTHONPATH": str(Path(rgop.__file__).parents[1])}

    def run(line):
        command = [sys.executable, "-X", "warn_default_encoding", "-m", "rgop", *line.split()]
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | legacy, capture_output=True)
        assert done.returncode == 0, done.stderr
        assert not re.search(rb"[/\\]rgop[/\\](?!.*site-packages).*EncodingWarning", done.stderr)
        return done.stdout

    given = "evaluate r.csv --weights equal --horizon 12"
    run(f"{given} --report r.html --certificate c.json")
    assert NAME in json.loads(run(f"{given} --json"))["weights"]
    assert NAME in (tmp_path / "r.html").read_text("utf-8")
    run("verify c.json")
