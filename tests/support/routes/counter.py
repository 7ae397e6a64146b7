from tests.support.routes.visitors import INTAKE

ROUTES = {
    "order_progress": ("get", "order", INTAKE),
    # That instrument has a procedure, so those who may give one are led back to its page.
    "give_procedure": ("get", "instrument", "login 404 404  302 403 403 302"),
    "api-item-progress": ("api-post", "item", "401 403 404  400 403 403 400"),
}
