from django.urls import path

from calibration.views import authorisations, batches, orders, procedures, runs, sheet, studies, uncertainty

urlpatterns = [
    path("runs/", runs.runs, name="runs"),
    path("instruments/<int:instrument_id>/runs/start/", runs.start, name="start_run"),
    path("runs/review/", batches.review, name="review_batch"),
    path("items/<int:pk>/", orders.item, name="order_item"),
    path("orders/<int:pk>/next/", orders.start_next, name="start_next"),
    path("runs/<int:pk>/", runs.run, name="run"),
    path("runs/<int:pk>/save/", sheet.save_sheet, name="save_sheet"),
    path("runs/<int:pk>/submit/", runs.submit, name="submit_run"),
    path("runs/<int:pk>/take-up/", runs.take_up, name="take_up"),
    path("runs/<int:pk>/amend/", runs.amend, name="amend_run"),
    path("runs/<int:pk>/cancel/", runs.cancel, name="cancel_run"),
    path("runs/<int:pk>/approve/", runs.approve, name="approve_run"),
    path("runs/<int:pk>/return/", runs.send_back, name="return_run"),
    path("runs/<int:pk>/uncertainty/", uncertainty.uncertainty, name="uncertainty"),
    path("runs/<int:pk>/uncertainty/check/", uncertainty.ask_for_check, name="request_check"),
    path("checks/<int:pk>/progress/", uncertainty.check_progress, name="check_progress"),
    path("procedures/", procedures.procedure_list, name="procedures"),
    path("procedures/<slug:key>/", procedures.procedure, name="procedure"),
    path("procedures/<slug:key>/edit/", procedures.edit_procedure, name="edit_procedure"),
    path("users/authorisations/", authorisations.authorisations, name="authorisations"),
    path("users/<int:pk>/authorisations/", authorisations.authorisations_of, name="authorisations_of"),
    path("users/authorisations/<int:pk>/edit/", authorisations.edit_authorisation, name="edit_authorisation"),
    path("studies/", studies.studies, name="studies"),
    path("studies/add/", studies.edit_study, name="add_study"),
    path("studies/<int:pk>/edit/", studies.edit_study, name="edit_study"),
]
