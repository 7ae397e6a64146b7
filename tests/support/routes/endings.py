from tests.support.routes.visitors import INTAKE

ROUTES = {
    "end_items": ("get", "order", INTAKE),
    # That item has no ending, and no instrument is ticked, so those who may are led back.
    "undo_ending": ("get", "item", "login 404 404  302 403 403 302"),
    "edit_instruments": ("get", None, "login 404 404  302 403 403 302"),
    "retire_instrument": ("get", "instrument", "login 200 404  200 403 403 200"),
    "bring_back_instrument": ("post", "instrument", "login 302 404  302 403 403 302"),
    "api-item-end": ("api-post", "item", "401 403 404  400 403 403 400"),
    "api-item-undo-ending": ("api-post", "item", "401 403 404  400 403 403 400"),
    "api-instrument-retire": ("api-post", "instrument", "401 428 404  428 403 403 428"),
    "api-instrument-bring-back": ("api-post", "instrument", "401 428 404  428 403 403 428"),
    "api-instrument-edit-many": ("api-post", None, "401 403 403  400 403 403 400"),
}
