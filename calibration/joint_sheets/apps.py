from importlib import import_module

from django.apps import AppConfig


class JointSheetsConfig(AppConfig):
    name = "calibration.joint_sheets"

    def ready(self) -> None:
        follow = import_module("calibration.joint_sheets.sharing").follow_own_sheet
        if follow not in (followers := import_module("calibration.sheets.drafts").AFTER_A_SAVE):
            followers.append(follow)
