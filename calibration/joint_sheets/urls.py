from django.urls import path

from calibration.joint_sheets import views

urlpatterns = [
    path("runs/joint/new/", views.start, name="start_joint_sheet"),
    path("runs/joint/<int:pk>/", views.sheet, name="joint_sheet"),
    path("runs/joint/<int:pk>/save/", views.save, name="save_joint_sheet"),
    path("runs/joint/<int:pk>/submit/", views.submit, name="submit_joint_sheet"),
    path("runs/joint/<int:pk>/join/", views.join, name="join_joint_sheet"),
    path("runs/joint/<int:pk>/arrange/", views.arrange, name="arrange_joint_sheet"),
    path("runs/<int:pk>/let-stand/", views.stand, name="let_run_stand"),
]
