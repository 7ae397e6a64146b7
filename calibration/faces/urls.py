from django.urls import path

from calibration.faces import views

urlpatterns = [
    path("laboratory/face/", views.face, name="face"),
    path("laboratory/face/edit/", views.edit_face, name="edit_face"),
    path("laboratory/face/marks/<int:pk>/", views.picture, name="face_picture"),
]
