"""The kinds of visitor, and the usual answers that a route gives them."""

VISITORS = ("anonymous", "customer-a", "customer-b", "technician", "reviewer", "signatory", "manager")
# An answer for each visitor, in that order: a status, or `login` for a redirect to the login page.
# Whatever an address names belongs to customer A.
EVERYONE = "  200   200 200  200 200 200 200"
SENT_ON = "   302   302 302  302 302 302 302"
STAFF = "     login 404 404  200 200 200 200"
INTAKE = "    login 404 404  200 403 403 200"
MANAGER = "   login 404 404  403 403 403 200"
PORTAL = "    login 200 200  302 302 302 302"
TECHNICIAN = "login 404 404  302 403 403 403"
# An API's POST has an empty body here, so 400 means that the visitor was let in.
API_ALL = "    401 200 200  200 200 200 200"
API_OWN = "    401 200 404  200 200 200 200"
API_STAFF = "  401 404 404  200 200 200 200"
API_MANAGER = "401 404 404  403 403 403 400"
