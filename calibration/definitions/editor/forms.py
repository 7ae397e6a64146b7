"""The forms of a definition, laid out from a draft as it stands. `reading.py` reads them back."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from calibration.definitions.calculation import schema
from calibration.definitions.editor.controls import Choices, Field, Part, Parts, label_of, languages_of
from calibration.definitions.editor.faults import Faults, faults_of, survey_of
from calibration.definitions.editor.offers import labels_of, offered
from calibration.definitions.editor.reading import DISTRIBUTIONS, Json
from calibration.definitions.editor.typed import as_dict, as_list, as_text, dicts, key_of
from calibration.procedures.document import MAX_POINTS, MAX_TERMS, join
from lims.core.text.language import local
from lims.standards.kinds import KINDS


def stated_forms() -> list[tuple[str, str]]:
    return [
        ("rectangular", _("± limit, rectangular")),
        ("triangular", _("± limit, triangular")),
        ("arcsine", _("± limit, arcsine")),
        ("expanded", _("Expanded, U with k")),
        ("standard", _("Standard, u")),
    ]


def form_of(term: Json) -> tuple[str, str]:
    """Which of the list of forms a term has, and the key of its figure."""
    for key in ("larger_of", "source", "series", "expanded", "standard"):
        if term.get(key) is not None:
            return key, key
    return (
        term["distribution"] if term.get("distribution") in DISTRIBUTIONS else "rectangular"
    ), "half_width"


class DefinitionForms:
    def __init__(self, definition: Any) -> None:
        self.definition = data = as_dict(definition)
        self._survey = survey_of(data)
        self.faults = faults_of(data, self._survey)
        self._faults = Faults(self.faults)
        self._labels: dict[str, str] = {}
        self.about = self._about()
        self.item = self._list("", data, "item", self._item_field, _("Item fields"), _("Add an item field"))
        self.item.hint = _("What is entered once for each instrument, such as its range or its class.")
        self.tables = self._list(
            "", data, "tables", self._table, _("Tables"), _("Add a table"), schema.MAX_TABLES
        )
        self.lookups, self.rules = self._lookups(), self._rules()
        self.other_faults = self._faults.take("")

    def as_sent(self) -> dict[str, str]:
        holders: list[Part | Parts] = [self.about, self.item, self.tables, self.lookups, self.rules]
        return {field.name: field.value for holder in holders for field in holder.all_fields()}

    def _field(self, path: str, part: Json, key: str, label: str, sort: str = "short", **more: Any) -> Field:
        name = join(path, key)
        return Field(name, label, as_text(part.get(key)), sort, self._faults.take(name), **more)

    def _formula(self, path: str, part: Json, key: str, label: str, **more: Any) -> Field:
        field = self._field(path, part, key, label, "formula", **more)
        # A formula that is not typed yet was not surveyed. A figure's limit may name as much as its terms.
        figure = ".".join(path.split(".")[:4])
        if names := self._survey.names.get(field.name) or self._survey.names.get(f"{figure}.tolerance"):
            field.offers = json.dumps(offered(names, self._labels), ensure_ascii=False)
        return field

    def _wording(self, path: str, wording: Any, zh_label: str, en_label: str, sort: str = "") -> list[Field]:
        (zh, en), sort = languages_of(wording), sort or "medium"
        english = Field(f"{path}.en", en_label, en, sort, self._faults.take(f"{path}.en"))
        chinese = Field(f"{path}.zh", zh_label, zh, sort)
        (english if en and not zh else chinese).faults += self._faults.take(path)
        return [chinese, english]

    def _label(self, path: str, part: Json) -> list[Field]:
        return self._wording(f"{path}.label", part.get("label"), _("Chinese label"), _("English label"))

    def _named(self, path: str, part: Json, *, has_unit: bool = True) -> Part:
        fields = [self._field(path, part, "key", pgettext("definition", "Key")), *self._label(path, part)]
        fields += [self._field(path, part, "unit", _("Unit"), "tiny")] if has_unit else []
        return Part(path, label_of(part), fields, key=as_text(part.get("key")))

    def _list(
        self,
        within: str,
        holder: Json,
        key: str,
        make: Callable[[str, Json], Part],
        title: str,
        add: str,
        most: int = schema.MAX_PARTS,
    ) -> Parts:
        path, parts = join(within, key), []
        for n, each in enumerate(dicts(holder, key)):
            parts.append(part := make(f"{path}.{n}", each))
            part.faults += self._faults.take(part.path)
        return Parts(path, title, add, parts, self._faults.take(path), is_full=len(parts) >= most)

    def _about(self) -> Part:
        data, specification = self.definition, as_dict(self.definition.get("specification"))
        code = self._field("specification", specification, "code", _("Specification's code"), "medium")
        names = {key: specification.get(key) for key in ("zh", "en")}
        fields = [
            *self._wording("title", data.get("title"), _("Chinese title"), _("English title"), "half"),
            code,
            *self._wording("specification", names, _("Its Chinese name"), _("Its English name")),
        ]
        note = self._wording("note", data.get("note"), _("Chinese note"), _("English note"), "lines")
        return Part("about", fields=fields, more=note, more_title=_("Note for colleagues"))

    def _item_field(self, path: str, field: Json) -> Part:
        is_choice = field.get("choices") is not None
        part = self._named(path, field, has_unit=not is_choice)
        sorts = [("number", pgettext("item field", "Number")), ("choice", pgettext("item field", "Choice"))]
        chosen = "choice" if is_choice else "number"
        part.fields.append(Field(f"{path}.sort", _("Entered as"), chosen, "tiny", choices=sorts))
        if is_choice:
            choice = partial(self._named, has_unit=False)
            part.lists = [self._list(path, field, "choices", choice, "", _("Add a choice"))]
        return part

    def _pair(self, path: str, name: str, pair: Any, labels: tuple[str, str]) -> list[Field]:
        values = [*map(as_text, as_list(pair)), "", ""]
        return [
            Field(f"{name}.{n}", label, values[n], "medium", self._faults.take(f"{path}.{n}"))
            for n, label in enumerate(labels)
        ]

    def _lookups(self) -> Parts:
        parts = []
        for n, (slot, listed) in enumerate(as_dict(self.definition.get("lookups")).items()):
            path, at, rows = f"lookups.{n}", f"lookups.{slot}", []
            for m, pair in enumerate(as_list(listed)):
                name = f"{path}.rows.{m}"
                fields = self._pair(f"{at}.{m}", name, pair, (_("Up to and including"), _("Value")))
                rows.append(Part(name, "", fields, faults=self._faults.take(f"{at}.{m}")))
            # A fault under an empty key has no key in its path.
            faults = self._faults.take(at if slot else "lookups.[key]")
            key = Field(f"{path}.key", pgettext("definition", "Key"), key_of(slot), "short", faults)
            inner = Parts(f"{path}.rows", "", _("Add a row"), rows, is_full=len(rows) >= MAX_POINTS)
            parts.append(Part(path, key.value, [key], [inner]))
        hint = _(
            "A value that depends on a range, such as a limit by load. Write lookup(key, x) in a formula."
        )
        faults, is_full = self._faults.take("lookups"), len(parts) >= schema.MAX_PARTS
        return Parts("lookups", _("Lookups"), _("Add a lookup"), parts, faults, hint, is_full=is_full)

    def _rules(self) -> Part:
        room, reporting = (as_dict(self.definition.get(key)) for key in ("room", "reporting"))
        fields = []
        for key, labels in {
            "temperature": (_("Lowest temperature / °C"), _("Highest temperature / °C")),
            "humidity": (_("Lowest humidity") + " / %", _("Highest humidity") + " / %"),
        }.items():
            fields += self._pair(f"room.{key}", f"room.{key}", room.get(key), labels)
            fields[-1].faults += self._faults.take(f"room.{key}")
        usual = {"digits": "2", "rounding": "up"}
        reporting = {key: value for key, value in reporting.items() if as_text(value) != usual.get(key)}
        field = partial(self._field, "reporting", reporting)
        roundings = [("", _("Always up")), ("half_even", _("Half to even"))]
        more = [
            field("coverage", _("Coverage"), "medium", placeholder="k=2", hint=_("Such as k=2 or p=0.95")),
            field("digits", _("Significant digits of U"), "medium", choices=[("", "2"), ("1", "1")]),
            field("rounding", _("Rounding of U"), "medium", choices=roundings),
        ]
        return Part("rules", fields=fields, more=more, more_title=_("How U is reported"))

    def _table(self, path: str, table: Json) -> Part:
        self._labels = labels_of(self.definition, table)
        is_single, part = table.get("single") is True, self._named(path, table, has_unit=False)
        rows = [("", _("One for each point")), ("single", _("Only one"))]
        part.fields.append(Field(f"{path}.rows", _("Rows"), "single" * is_single, "medium", choices=rows))
        if not is_single:
            points = {"points": "  ".join(map(as_text, as_list(table.get("points"))))}
            part.fields += [
                self._field(path, table, "unit", _("Unit of the points")),
                self._field(path, points, "points", _("Usual points, with spaces between"), "half"),
            ]
        listed = partial(self._list, path, table)
        roles = [(as_text(role.get("key")), label_of(role)) for role in dicts(table, "standards")]
        figure = partial(self._figure, roles)
        part.lists = standards, cells, figures = [
            listed("standards", self._standard, _("Standards"), _("Add a standard")),
            listed("cells", self._cell, _("Cells"), _("Add a cell")),
            listed(
                "figures", figure, pgettext("definition", "Figures"), _("Add a figure"), schema.MAX_FIGURES
            ),
        ]
        standards.hint = _("The technician chooses one of that kind. Formulas can use its correction.")
        cells.hint = _("What the technician reads and types in each row.")
        figures.hint = _("What is worked out, from the top down. A formula may name the figures above it.")
        figures.fold = True
        return part

    def _standard(self, path: str, role: Json) -> Part:
        part = self._named(path, role)
        kinds = [(key, local(kind.title)) for key, kind in KINDS.items()]
        link = reverse("standard_kinds"), _("Is its kind not in the list?")
        hint = _("Its range must cover this, and its correction is taken there.")
        part.fields += [
            self._field(path, role, "kind", _("Kind of standard"), "medium", choices=kinds, link=link),
            self._formula(path, role, "used_at", _("Used at"), hint=hint),
        ]
        return part

    def _cell(self, path: str, cell: Json) -> Part:
        part = self._named(path, cell)
        part.fields.append(self._field(path, cell, "count", _("Repeats"), "tiny", placeholder="1"))
        ways = [("", _("For each item")), ("shared", _("Once for all items"))]
        chosen = "shared" * (cell.get("shared") is True)
        part.more = [Field(f"{path}.read", _("On a joint sheet, read"), chosen, "medium", choices=ways)]
        part.more_title = _("Joint sheet")
        return part

    def _figure(self, roles: Choices, path: str, figure: Json) -> Part:
        part = self._named(path, figure)
        reports = [("", _("Not reported")), ("uncertainty", _("With its U")), ("value", _("Value alone"))]
        part.fields += [
            self._formula(path, figure, "formula", _("Formula"), placeholder="0", figure=part.key),
            self._field(path, figure, "report", _("On the certificate"), "short", choices=reports),
        ]
        places = self._field(path, figure, "places", _("Decimal places"))
        (part.fields if figure.get("report") == "value" else part.more).append(places)
        labels = {"tolerance": _("Tolerance, ±"), "at_least": _("Lower limit"), "at_most": _("Upper limit")}
        limits = [self._formula(path, figure, key, label) for key, label in labels.items()]
        part.more = [*(each for each in limits if figure.get("report") or each.value), *part.more]
        part.more_title = _("Limits for a verdict") if figure.get("report") else _("Decimal places")
        term = partial(self._term, roles, False)
        part.lists = [self._list(path, figure, "terms", term, "", _("Add an uncertainty term"), MAX_TERMS)]
        return part

    def _term(self, roles: Choices, is_inner: bool, path: str, term: Json) -> Part:
        form, key = form_of(term)
        forms = [
            *stated_forms(),
            ("series", _("Repeated readings")),
            ("source", _("A standard's certificate")),
        ]
        forms += [] if is_inner else [("larger_of", _("The larger of several"))]
        part = Part(path, label_of(term), more_title=_("Degrees of freedom"))
        part.fields = [Field(f"{path}.form", _("Uncertainty term"), form, "medium", choices=forms)]
        part.fields += [*self._label(path, term), Field(f"{path}.was", "", form, "hidden")]
        if form == "larger_of":
            if not is_inner:
                rival = partial(self._term, roles, True)
                part.lists = [self._list(path, term, key, rival, "", _("Add one to compare"), MAX_TERMS)]
        elif form == "source":
            part.fields.insert(1, self._field(path, term, key, _("Standard"), "medium", choices=roles))
        else:
            self._term_figures(part, term, key)
        return part

    def _term_figures(self, part: Part, term: Json, key: str) -> None:
        formula = partial(self._formula, part.path, term)
        labels = {"series": _("List of readings"), "expanded": "U", "standard": "u"}
        # One name for every form, so that a change of form keeps the formula.
        value = formula(key, labels.get(key) or _("Half-width"))
        value.name = f"{part.path}.value"
        part.fields += [value, formula("k", "k")] if key == "expanded" else [value]
        if key == "series":
            part.more_title = _("Readings in the mean")
            part.more = [formula("n", "n", hint=_("s is divided by √n. By default n is the list's length."))]
        else:
            part.more = [
                formula("dof", _("Degrees of freedom"), placeholder="∞"),
                formula("reliability", _("Or the relative uncertainty of u, such as 0.25")),
            ]
