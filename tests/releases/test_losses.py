"""The comparisons that hold the two promises must themselves notice a break."""

import json
from copy import deepcopy

import pytest

from tests.releases.losses import SchemaLosses, lost_arguments, lost_from_answer, lost_parameters


@pytest.mark.parametrize(
    ("after", "is_lost"),
    [
        ("(actor, run, seen='', *, reason='', more=1)", False),
        ("(actor, run=None, seen='', reason='')", False),
        ("(run, actor, seen='', *, reason='')", True),
        ("(user, run, seen='', *, reason='')", True),
        ("(actor, run, seen, *, reason='')", True),
        ("(actor, run, seen=None, *, reason='')", True),
        ("(actor, run, *, seen='', reason='')", True),
        ("(actor, run, seen='')", True),
        ("(actor, run, seen='', *, reason='', day)", True),
        ("", True),
    ],
)
def test_a_signature_may_only_take_more(after, is_lost):
    assert bool(list(lost_parameters("(actor, run, seen='', *, reason='')", after))) == is_lost


def test_a_command_may_only_take_more():
    port = {"nargs": None, "required": False, "default": 8000, "choices": []}
    assert list(lost_arguments({"--port": port}, {"--port": port, "--host": port})) == []
    assert list(lost_arguments({"--port": port}, {"--host": port | {"required": True}})) == [
        *("lacks --port", "needs --host")
    ]
    assert list(lost_arguments({"--port": port}, {"--port": port | {"default": 80}})) == [
        "reads --port otherwise"
    ]


@pytest.mark.parametrize(
    ("text", "state", "lost"),
    [
        (["Owner: 客户甲", "Correction / mL", "−0.10", "Conforms"], "badge issued", []),
        (["客户甲", "−0.1"], "badge issued", ["−0.10"]),
        (["客户甲", "0.10"], "badge issued", ["−0.10"]),
        (["客户乙", "−0.10"], "badge withdrawn", ["badge issued", "客户甲"]),
    ],
)
def test_a_page_may_be_reworded_but_keeps_its_figures_names_and_states(text, state, lost):
    before = {"text": ["Customer", "客户甲", "−0.10"], "states": ["badge issued"]}
    found = lost_from_answer("manager en /", before, {"text": text, "states": [state]})
    assert list(found) == [f"manager en / lacks {fact}" for fact in lost]


def test_an_answer_of_the_api_may_only_gain_keys():
    def lost(after):
        return list(lost_from_answer("", {"json": {"results": [{"U": "0.20"}]}}, {"json": after}))

    assert lost({"results": [{"U": "0.20", "k": "2"}], "more": 1}) == []
    assert lost({"results": [{"U": "0.2"}]}) == [".json.results[0].U was '0.20', and is '0.2'"]
    assert lost({"results": [{}]}) == [".json.results[0].U is gone"]
    assert lost({"results": []})


def _sent(schema):
    return schema["components"]["schemas"]["ReturnRequest"]


def _shown(schema):
    return schema["components"]["schemas"]["Run"]


def _listing(schema):
    return schema["paths"]["/api/v1/runs/"]["get"]


@pytest.mark.parametrize(
    ("change", "is_lost"),
    [
        (lambda schema: _sent(schema)["properties"].update(note={"type": "string"}), False),
        (lambda schema: _sent(schema)["properties"]["sha256"].update(maxLength=128), False),
        (lambda schema: _sent(schema)["required"].remove("reason"), False),
        (lambda schema: _shown(schema)["properties"].update(note={"type": "string"}), False),
        (lambda schema: _listing(schema).update(summary="Reworded"), False),
        (lambda schema: _sent(schema)["properties"]["sha256"].update(maxLength=32), True),
        (lambda schema: _sent(schema)["properties"]["sha256"].update(pattern="^0"), True),
        (lambda schema: _sent(schema)["required"].append("note"), True),
        (lambda schema: _shown(schema)["properties"].pop("steps"), True),
        (lambda schema: _shown(schema)["properties"]["number"].update(type="integer"), True),
        (lambda schema: _shown(schema)["required"].remove("number"), True),
        (lambda schema: _listing(schema)["parameters"].pop(), True),
        (lambda schema: _listing(schema)["parameters"][0].update(required=True), True),
        (lambda schema: schema["paths"].pop("/api/v1/evaluate/"), True),
    ],
)
def test_the_api_may_only_take_and_give_more(release, change, is_lost):
    before = json.loads((release / "openapi.json").read_text(encoding="utf-8"))
    change(after := deepcopy(before))
    assert bool(list(SchemaLosses(before, after))) == is_lost
