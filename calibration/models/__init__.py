from calibration.models.authorisations import Authorisation
from calibration.models.checks import MonteCarloCheck
from calibration.models.definitions import ProcedureDefinition
from calibration.models.runs import ENDED, Action, Run, StandardUse, State, Step, Submission
from calibration.models.settings import ProcedureSettings
from calibration.models.studies import RepeatabilityStudy, StudySource
from calibration.models.upgrades import RuleChange, RuleCheck

__all__ = [
    "ENDED",
    "Action",
    "Authorisation",
    "MonteCarloCheck",
    "ProcedureDefinition",
    "ProcedureSettings",
    "RepeatabilityStudy",
    "RuleChange",
    "RuleCheck",
    "Run",
    "StandardUse",
    "State",
    "Step",
    "StudySource",
    "Submission",
]
