import pytest


@pytest.mark.parametrize(
    ("model", "extent"),
    [
        ("", "to within 1e-"),
        ("--max-loss 30%", "as a lower bound"),
        ("--support-size 12", "as a lower bound"),
    ],
)
def test_only_an_exact_guarantee_is_certified_to_a_width(command, model, extent):
    outcome = command(f"evaluate --example --weights equal {model} --certificate c.json")
    assert f"Certified {extent}" in outcome.prose


def test_json_says_that_no_certificate_was_written(command):
    answer = command("optimize --example --target 2 --certificate c.json --json").json
    assert answer["certificate"] is None
