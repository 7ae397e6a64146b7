"""The editor's pages."""

import json
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from calibration.definitions.editor.controls import label_of
from calibration.definitions.editor.files import as_file
from calibration.definitions.editor.offers import functions
from calibration.definitions.editor.page import EditorPage
from calibration.definitions.editor.reading import definition_of
from calibration.definitions.editor.starting import ImportForm, StartForm
from calibration.definitions.editor.trial_reading import examples_of
from calibration.definitions.editor.typed import Typed, as_dict
from calibration.definitions.services import DRAFTERS, save_definition
from calibration.models import ProcedureDefinition
from lims.accounts.access import Request, staff_page
from lims.core.forms.pages import button_of, form_page, posted


def _editor_of(draft: ProcedureDefinition) -> str:
    return reverse("edit_definition", args=[draft.pk])


@staff_page(*DRAFTERS)
def new_definition(request: Request) -> HttpResponse:
    origin = next((f"{key}:{request.GET[key]}" for key in ("copy", "bundled") if key in request.GET), "blank")
    return form_page(
        request,
        StartForm(**posted(request), initial={"origin": origin}),
        lambda form: _editor_of(form.start(request.user)),
        title=_("Define a procedure"),
        back=reverse("definitions"),
        template="definitions/editor/start.html",
        confirm=False,
    )


@staff_page(*DRAFTERS)
def import_definition(request: Request) -> HttpResponse:
    def start(form: ImportForm) -> str:
        draft = form.start(request.user)
        text = _("Imported as the draft of version %(number)s. It needs approval here before it is used.")
        messages.success(request, text % {"number": draft.number})
        return _editor_of(draft)

    return form_page(
        request,
        ImportForm(**posted(request)),
        start,
        title=_("Import a definition"),
        back=reverse("new_definition"),
        template="definitions/editor/start.html",
        confirm=False,
    )


@staff_page(*DRAFTERS)
def edit_definition(request: Request, pk: int) -> HttpResponse:
    """The editor of a draft. For any other version, it offers to start the next."""
    draft = get_object_or_404(ProcedureDefinition, pk=pk)
    title = label_of(as_dict(draft.definition), "title")
    if draft.state != draft.State.DRAFT:
        return render(request, "definitions/editor/next.html", {"version": draft, "title": title})
    page = EditorPage(draft.definition, draft.examples)
    context = {"draft": draft, "page": page, "title": title, "functions": functions()}
    return render(request, "definitions/editor/editor.html", context | {"left_out": page.left_out(draft.key)})


def _sent(request: Request) -> tuple[dict[str, Any], Typed]:
    try:
        sent = as_dict(json.loads(request.body))
    except (ValueError, RecursionError):
        raise BadRequest from None
    fields = sent.get("fields")
    if not (isinstance(fields, dict) and all(isinstance(text, str) for text in fields.values())):
        raise BadRequest
    return sent, Typed.of(fields)


def _download(name: str, definition: Any, examples: list[Any]) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.json") or ""}
    return HttpResponse(as_file(definition, examples), content_type="application/json", headers=headers)


@staff_page(*DRAFTERS)
@button_of("edit_definition")
def save_draft(request: Request, pk: int) -> HttpResponse:
    """Takes all the editor's fields, and answers with the page that they make. It stores them if asked to."""
    draft = get_object_or_404(ProcedureDefinition.with_discarded, pk=pk)
    sent, typed = _sent(request)
    focus = typed.press(str(sent.get("action", "")))
    definition, examples = definition_of(typed, draft.key), examples_of(typed)
    if sent.get("action") == "download":
        return _download(draft.key, definition, examples)
    answer: dict[str, Any] = {"focus": focus, "title": label_of(definition, "title")}
    if sent.get("store"):
        # A save whose answer was lost comes again with the version before it.
        if (definition, examples) != (draft.definition, draft.examples):
            draft.version = seen if isinstance(seen := sent.get("version"), int) else -1
        try:
            answer["version"] = save_definition(request.user, draft, definition, examples).version
        except ValidationError as refusal:
            answer["refusal"] = " ".join(refusal.messages)
    context = {"page": EditorPage(definition, examples)}
    return JsonResponse(answer | {"html": render_to_string("definitions/editor/panes.html", context)})


@staff_page()
def export_definition(request: Request, pk: int) -> HttpResponse:
    version = get_object_or_404(ProcedureDefinition, pk=pk)
    return _download(f"{version.key}-{version.number}", version.definition, version.examples)
