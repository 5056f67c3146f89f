import json
import re

import pytest

from electriplan.core.errors import InputError
from electriplan.core.scenario.files import changed, load_scenario, scenario_json
from electriplan.core.scenario.model import Scenario


def test_a_file_holds_only_what_differs_and_reads_back(tmp_path):
    changes = {"finance": {"currency": "€", "years": 25}, "clustering": {"eps_m": 150.0}}
    scenario = changed(Scenario(), changes)
    assert json.loads(scenario_json(scenario)) == {"format_version": 1, **changes}
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
        (tmp_path / "s.json").write_text(scenario_json(scenario), encoding=encoding)
        assert load_scenario(tmp_path / "s.json") == scenario


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"finance": {"yeers": 3}}', "did you mean 'finance.years'"),
        ('{"years": 3}', "did you mean 'finance.years'"),
        ('{"finance": {"years": 0}}', "'finance.years' is 0; give a whole number from 1 to 100 yr"),
        ('{"finance": {"years": 2.5}}', "give a whole number"),
        ('{"finance": {"years": true}}', "give a whole number"),
        ('{"finance": {"years": "20"}}', "without quotes"),
        ('{"finance": {"discount_rate_pct": NaN}}', "from 0 to 100 %"),
        ('{"finance": {"years": 3, "years": 4}}', "'years' is given twice"),
        ('{"finance": 3}', "'finance' is a group of settings"),
        ('{"clustering": {"reach": "far"}}', "one of branch_total, longest_path"),
        ('{"format_version": 2}', "update the plugin"),
        ('{\n"finance": {,}}', "line 2, column 13"),
        ("[]", "must hold an object"),
        pytest.param("[" * 100_000, "levels of brackets", id="deep"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    (tmp_path / "s.json").write_text(text)
    with pytest.raises(InputError, match=r"Scenario file 's\.json'.*" + re.escape(message)):
        load_scenario(tmp_path / "s.json")


def test_every_setting_is_described_and_sourced():
    settings = list(Scenario().settings())
    assert settings
    assert all(one.declaration.description and one.declaration.source for one in settings)
