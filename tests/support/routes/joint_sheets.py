"""Joint sheets. The one here has lost its items: the sheets of other runs are costly to start."""

from calibration.joint_sheets.models import JointSheet
from tests.support.routes.visitors import API_STAFF, STAFF, TECHNICIAN

AT_THE_BENCH = "login 404 404  200 403 403 403"
API_TECHNICIAN = "401 404 404  400 403 403 403"
ROUTES = {
    "start_joint_sheet": ("get", None, AT_THE_BENCH),
    "joint_sheet": ("get", "joint_sheet", STAFF),
    "join_joint_sheet": ("get", "joint_sheet", AT_THE_BENCH),
    "save_joint_sheet": ("post", "joint_sheet", "401 404 404  409 409 409 409"),
    "submit_joint_sheet": ("post", "joint_sheet", TECHNICIAN),
    "arrange_joint_sheet": ("post", "joint_sheet", TECHNICIAN),
    "let_run_stand": ("post", "draft", "login 404 404  403 403 403 302"),
    "api-joint-sheet-list": ("api", None, API_STAFF),
    "api-joint-sheet-detail": ("api", "joint_sheet", API_STAFF),
    "api-joint-sheet-submit": ("api-post", "joint_sheet", "401 404 404  428 403 403 403"),
    "api-joint-sheet-join": ("api-post", "joint_sheet", API_TECHNICIAN),
    "api-joint-sheet-leave": ("api-post", "joint_sheet", API_TECHNICIAN),
    "api-joint-sheet-let-stand": ("api-post", "joint_sheet", "401 404 404  403 403 403 400"),
}


def fill(lab, things):
    return {"joint_sheet": JointSheet.objects.create(procedure="thermometer", started_by=lab.technician)}
