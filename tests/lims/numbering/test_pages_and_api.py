from django.urls import reverse

from lims.audit.templatetags.audit import history_address
from lims.numbering.models import Counter, Series
from tests.support.api import Api
from tests.support.laboratory import day
from tests.support.own_documents.numbers import add_series, change_series, new_order

HTMX = {"HX-Request": "true"}


def test_a_manager_previews_saves_and_ends_a_series(lab):
    client, year, address = lab.client(lab.manager), day().year, reverse("new_series", args=["calibration"])
    page = client.get(reverse("numbers")).text
    assert [n for n in (f"DEMO{year}-00001", f"JD{year}-00001", f"TZ{year}-00001") if n not in page] == []

    typed = {"pattern": "容字第｛年｝-{4位}号", "first_number": "３５１", "procedures": ["pyknometer"]}
    preview = client.post(address, typed, headers=HTMX).text
    assert f"容字第{year}-0351号" in preview
    assert f"容字第{year}-0351-R1号" in preview
    assert "exactly one running number" in client.post(address, {"pattern": "容"}, headers=HTMX).text
    assert (
        "shares one count" in client.post(address, typed | {"pattern": "{前缀}{年}{4位}"}, headers=HTMX).text
    )
    assert (Series.objects.count(), Counter.objects.count()) == (0, 0)

    refused = client.post(address, typed | {"pattern": "容{季}{4位}"})
    assert (list(refused.context["form"].errors), "容{季}{4位}" in refused.text) == (["pattern"], True)
    assert f"容字第{year}-0351号" in client.post(address, typed, follow=True).text
    series = Series.objects.get()
    assert (series.pattern, series.procedures) == ("容字第{年}-{4位}号", ["pyknometer"])

    edit = reverse("edit_series", args=[series.pk])
    assert "Someone changed this" in client.post(edit, typed | {"seen_version": "0"}).text
    assert client.post(edit, typed | {"seen_version": "1", "first_number": "400"}).status_code == 302
    history = lab.client(lab.manager, "zh-hans").get(history_address(series)).text
    assert [words for words in ("起始号", "附温比重瓶", "400") if words not in history] == []
    assert "is no longer used" in client.post(reverse("end_series", args=[series.pk]), follow=True).text
    assert client.get(edit).status_code == 404
    assert client.get(reverse("new_series", args=["order"])).context["form"]["pattern"].value() == ""


def test_a_group_with_nothing_ticked_does_not_renumber_every_procedure(lab):
    client, address = lab.client(lab.manager), reverse("new_series", args=["calibration"]) + "?group"
    assert f'href="{address}"' in client.get(reverse("numbers")).text
    typed = {"pattern": "容{4位}"}
    assert "容0001" in client.post(address, typed, headers=HTMX).text
    assert list(client.post(address, typed).context["form"].errors) == ["procedures"]
    assert not Series.objects.exists()
    client.post(address, typed | {"procedures": ["glassware"]})
    assert Series.objects.get().procedures == ["glassware"]


def test_the_api_previews_adds_changes_and_ends_a_series(lab):
    api, typed = Api(lab.api(lab.manager)), {"document": "order", "pattern": "委{3位}", "first_number": 7}
    assert api.post("number-series/preview/", **typed)["next_number"] == "委007"
    series = api.post("number-series/", **typed)
    path = f"number-series/{series['id']}/"
    assert new_order(lab).number == "委007"
    jump = api.post("number-series/preview/", **typed | {"first_number": 20, "replaces": series["id"]})
    assert jump["warnings"] == ["Numbers 8 to 19 will be left out. That needs a reason."]
    for body, field in (({"first_number": 20}, "change_reason"), ({"pattern": "委"}, "pattern")):
        refusal = api.send("PATCH", path, body | {"version": 1})
        assert (refusal.status_code, [each["field"] for each in refusal.json()["errors"]]) == (400, [field])
    assert api.patch(path, version=1, first_number=20, change_reason="接续旧号")["first_number"] == 20
    assert api.get("number-series/next/")["results"][-1] == {
        **{"series": series["id"], "document": "order", "procedures": []},
        **{"pattern": "委{3位}", "next_number": "委020"},
    }
    assert api.post(f"{path}end/")["is_ended"]
    assert api.send("PATCH", path, {"version": 3, "pattern": "B{3位}"}).status_code == 409
    assert [each["id"] for each in api.get("number-series/?document=order")["results"]] == [series["id"]]


def test_a_whole_number_opens_its_order_though_many_later_ones_begin_with_it(lab):
    series = add_series(lab, "order", "委{1位}号")
    first = new_order(lab)
    change_series(lab, series, pattern="委1{2位}号")
    for _order in range(10):
        new_order(lab)
    found = lab.client(lab.reviewer).get(reverse("search"), {"words": "委1号"})
    assert found["Location"] == first.get_absolute_url()
