from calibration.faces.models import Face
from calibration.faces.services import save_face
from lims.site.demo.register import Register
from lims.standards.models import Standard


def fill_face(register: Register, standards: dict[str, Standard], password: str) -> None:
    """For verifications alone, so that the calibrations that wait do not stop."""
    statement = {
        "documents": "any_verification",
        "zh": "对检定结果如有异议，请在收到之日起十五日内提出（演示用声明）。",
        "en": "Please raise any objection within fifteen days of receipt (a statement for the demo).",
    }
    face = Face.current().next(
        statements=[statement],
        form_numbers=[{"service": "verification", "number": "演示-JL-07（第 1 版）"}],
        reason="按演示质量手册增加检定用声明",
    )
    save_face(register.users["manager"], face)
