import json

import pytest
import yaml

from lotlearn import example_file, plsp, read_plant

PAPER = json.loads(example_file("paper.json").read_text(encoding="utf-8"))
SMALL = """\
machines:
  NO: {capacity: 1e3}
  007: {capacity: 80}
items:
  1.10: &bolt
    demand: [5, 10]
    setup_cost: 10
    holding_cost: .5
    unit_time: 1
    lead_time: 0
    machines: [NO, 007]
    components: {}
  Écrou:
    <<: *bolt
    setup_cost: 20
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(("name", "dump"), [("a.JSON", json.dumps), ("a.yml", yaml.safe_dump)])
def test_json_and_yaml_give_the_same_plant(saved, name, dump, encoding):
    text = dump(PAPER, indent=2, sort_keys=False).replace("\n", "\r\n")
    assert read_plant(saved(text, name, encoding)) == plsp.Problem.from_dict(PAPER)


def test_yaml_keeps_names_as_written_and_reads_numbers_as_meant(saved):
    bolt = {
        "demand": [5, 10],
        "setup_cost": 10,
        "holding_cost": 0.5,
        "unit_time": 1,
        "lead_time": 0,
        "machines": ["NO", "007"],
        "components": {},
    }
    plant = {
        "machines": {"NO": {"capacity": 1000}, "007": {"capacity": 80}},
        "items": {"1.10": bolt, "Écrou": bolt | {"setup_cost": 20}},
    }
    assert read_plant(saved(SMALL, "a.yaml", "cp1252")) == plsp.Problem.from_dict(plant)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  007: {", "  NO: {", "line 3: 'NO' is given twice"),
        ("    unit_time", "\tunit_time", "line 9.*spaces, not tabs"),
        ("[5, 10]", "[5, 10", "not valid YAML.*line 6"),
        ("[5, 10]", "[1,000]", "'000'"),
        ("[5, 10]", "[5, 010]", "'010'"),
        ("[5, 10]", "[5, 1:30]", "'1:30'"),
        ("setup_cost: 20", "setup_cost: -20", "setup_cost"),
        ("setup_cost: 20", "setup_cost: !!python/name:os.getcwd", "line 15: remove the tag"),
        ("*bolt", "*nut", r"line 14: \*nut"),
        ("components: {}", "components: *bolt", r"line 12: \*bolt"),
        ("*bolt", "5", "line 14: << must be given a mapping"),
        ("items:", "---\nitems:", "2 YAML documents"),
        ("[5, 10]", "[" * 25 + "]" * 25, "line 6.*nest"),
        ("[5, 10]", "\x07", "not valid YAML"),
    ],
    ids=lambda value: value[:20],
)
def test_yaml_faults_are_placed(saved, old, new, message):
    with pytest.raises(ValueError, match=f"a.yaml: .*{message}"):
        read_plant(saved(SMALL.replace(old, new), "a.yaml"))


def test_aliases_cannot_multiply_past_the_limit(saved):
    lines = ["a0: &a0 [1]"] + [f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(12)]
    with pytest.raises(ValueError, match="limit of 2,000,000 values"):
        read_plant(saved("\n".join(lines), "a.yaml"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": {"b": "}"},\n "c": {"b": 2},\n "\\u0061": 3}', "line 3: 'a' is given twice"),
        ('{"a": [1,\n 2,]}', "line 2.*remove the comma"),
        ('// plant\n{"a": 1}', "line 1.*no comments"),
        ("{'a': 1}", "double quotes"),
        ("[" * 100_000, "nested too deeply|not valid JSON"),
        (" " * 10_000_000 + "{}", "limit of 10 MB"),
        ("", "empty"),
    ],
    ids=lambda value: value[:20],
)
def test_json_faults_are_placed(saved, text, message):
    with pytest.raises(ValueError, match=message):
        read_plant(saved(text, "a.json"))


@pytest.mark.parametrize("lot_caps", [True, False])
def test_a_plant_saved_with_pyyaml_reads_back(saved, lot_caps):
    plant = plsp.Problem.from_dict(PAPER | {"lot_caps": lot_caps})
    assert read_plant(saved(yaml.safe_dump(plant.to_dict(), sort_keys=False), "a.yaml")) == plant
