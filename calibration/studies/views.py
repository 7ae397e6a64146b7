from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.models import RepeatabilityStudy, Run
from calibration.studies.forms import IdsField, PoolForm, SavePoolForm
from calibration.studies.own_scatter import degrees_of_freedom
from calibration.studies.pools import MAX_RUNS, Entrant, Pool, fallen_sources, shown_deviation
from calibration.studies.services import pool_study, preview_pool
from lims.accounts.access import Request, staff_page
from lims.accounts.models import Role
from lims.core.forms.fields import add_refusal
from lims.core.forms.pages import posted


def _joined(ids: set[int]) -> str:
    return ",".join(map(str, sorted(ids)))


def _rows(pool: Pool, leave_out: set[int]) -> list[dict[str, Any]]:
    return [
        {
            "entrant": each,
            "particulars": pool.particulars(each),
            "stands_out": pool.stands_out(each),
            "is_left_out": each.run.pk in leave_out,
            "toggled": _joined(leave_out ^ {each.run.pk}) or None,
        }
        for each in pool.found
    ]


@staff_page(Role.MANAGER)
def pool(request: Request) -> HttpResponse:
    today, context = timezone.localdate(), dict[str, Any](limit=MAX_RUNS)
    if "pooled_from" in request.GET:
        form = PoolForm(request.GET)
    else:
        period = {"pooled_from": today - timedelta(days=365), "pooled_until": today}
        form = PoolForm(initial={"subject": request.GET.get("subject", ""), **period})
    if form.is_valid():
        leave_out = IdsField().to_python(request.GET.get("leave_out"))
        try:
            found = preview_pool(request.user, form.study(), leave_out)
        except ValidationError as refusal:
            add_refusal(form, refusal)
        else:
            saving = SavePoolForm(**posted(request))
            if saving.is_valid():
                found.study.notes = saving.cleaned_data["notes"]
                try:
                    saved = pool_study(request.user, found.study, leave_out, saving.cleaned_data["seen"])
                except ValidationError as refusal:
                    add_refusal(saving, refusal)
                else:
                    messages.success(request, _("Saved."))
                    return redirect("study_sources", saved.pk)
            seen = _joined({each.run.pk for each in found.entering})
            context |= {"pool": found, "rows": _rows(found, leave_out), "saving": saving, "seen": seen}
    return render(request, "calibration/studies/pool.html", context | {"form": form})


def _pool_again(study: RepeatabilityStudy) -> str:
    asked = {name: getattr(study, name) for name in ("subject", "range_low", "range_high", "pooled_from")}
    asked |= {f"item.{key}": value for key, value in study.item.items()}
    return f"{reverse('pool_study')}?{urlencode(asked | {'pooled_until': timezone.localdate()})}"


@staff_page()
def sources(request: Request, pk: int) -> HttpResponse:
    study = get_object_or_404(RepeatabilityStudy, pk=pk)
    if not study.is_pooled:
        return redirect(f"{reverse('studies')}?id={pk}")
    fallen = {source.pk for source in fallen_sources(study)}
    visible = study.sources.filter(run__in=Run.objects.visible_to(request.user))
    rows = [
        {"entrant": Entrant.stored(source), "has_fallen": source.pk in fallen}
        for source in visible.select_related("run__instrument").defer("run__entries")
    ]
    rest = [p for source in study.sources.exclude(pk__in=fallen) for p in Entrant.points_of(source)]
    context = {"study": study, "rows": rows, "fallen": len(fallen), "again": _pool_again(study)}
    if fallen and rest:
        context["rest"] = {"s": shown_deviation(rest), "dof": degrees_of_freedom(rest)}
    return render(request, "calibration/studies/sources.html", context)
