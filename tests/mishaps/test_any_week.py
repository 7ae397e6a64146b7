"""Whatever is corrected, and whenever: no false certificate is signed, and none turns false unnoticed."""

import pytest

from calibration.models import Run
from certificates.tracing.outstanding import undecided_runs
from tests.mishaps.truth import check_against_register, standards_now, standards_then, uses_of
from tests.mishaps.week import Week
from tests.support.benches import Benches

CERTIFICATES = 4
LONG = [pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(2, 40)]


class Watch:
    """Remembers what the register said of each certificate's standards, and when that last changed."""

    def __init__(self, week):
        self.week, self.signed = week, {}

    def add(self, certificate):
        check_against_register(certificate)
        uses = list(uses_of(certificate.content))
        if (now := standards_now(uses)) != (then := standards_then(uses)):
            assert certificate.run_id in self.week.decided
            assert certificate.run_id not in undecided_runs(self.week.lab.manager)
        # Each state of the register that the signatory or a manager has answered for, standard by standard.
        self.signed[certificate] = uses, [list(pair) for pair in zip(then, now, strict=True)]

    def check(self, *, just_decided):
        undecided = undecided_runs(self.week.lab.manager)
        for certificate, (uses, answered) in self.signed.items():
            for (figures, is_in_doubt), known in zip(standards_now(uses), answered, strict=True):
                is_news = figures not in [each[0] for each in known] or is_in_doubt > any(
                    each[1] for each in known
                )
                if just_decided:
                    known.append((figures, is_in_doubt))
                elif is_news:
                    assert certificate.run_id in undecided, certificate


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, *LONG])
def test_no_certificate_disagrees_with_the_register_and_none_is_left_unflagged(db, english, seed):
    week = Week(Benches(), seed)
    watch, chance = Watch(week), week.random.random
    print("Events:", end=" ")
    try:
        while len(watch.signed) < CERTIFICATES:
            assert len(week.events) < 1000, "No run gets through."
            waiting = list(Run.objects.exclude(state__in=["signed", "issued"]).order_by("pk"))
            if len(waiting) < 2:
                week.happen(week.start)
                week.happen(week.put_right)
                continue
            week.runs, run = waiting, week.pick(waiting)
            # Most mishaps come at the worst moment, just before the signature.
            if chance() < (0.6 if run.state == "reviewed" else 0.2):
                week.happen(week.mishap())
                watch.check(just_decided=False)
                run.refresh_from_db()
            before = run.state
            if certificate := week.move_on(run):
                watch.add(certificate)
            elif Run.objects.get(pk=run.pk).state == before:
                week.happen(week.put_right)
                watch.check(just_decided=False)
                if chance() < 0.5:
                    week.happen(week.decide)
                    watch.check(just_decided=True)
                week.take_up(Run.objects.get(pk=run.pk))
    finally:
        print(*week.events, sep="; ")
