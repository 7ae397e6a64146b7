from django.urls import path

from lims.orders import request_views, views

urlpatterns = [
    path("orders/", views.orders, name="orders"),
    path("orders/add/", views.edit_order, name="add_order"),
    path("orders/<int:pk>/", views.order, name="order"),
    path("orders/<int:pk>/edit/", views.edit_order, name="edit_order"),
    path("orders/<int:pk>/book/", views.book, name="book_items"),
    path("orders/<int:pk>/progress/", views.progress, name="order_progress"),
    path("orders/<int:pk>/return/", views.give_back, name="give_back"),
    path("orders/<int:pk>/receipt/", views.paper, {"name": "receipt"}, name="order_receipt"),
    path("orders/<int:pk>/labels/", views.paper, {"name": "labels"}, name="order_labels"),
    path("orders/requests/", request_views.requests, name="requests"),
    path("orders/requests/<int:pk>/", request_views.one_request, name="request"),
    path("orders/requests/<int:pk>/accept/", request_views.accept, name="accept_request"),
    path("orders/requests/<int:pk>/decline/", request_views.decline, name="decline_request"),
    path("items/<int:pk>/edit/", views.edit_item, name="edit_item"),
    path("items/<int:pk>/remove/", views.take_out, name="remove_item"),
]
