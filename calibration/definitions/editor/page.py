"""The editor's whole page for a draft: its forms, and beside them its trial sheets."""

from typing import Any

from calibration.definitions.calculation.examples import MAX_EXAMPLES
from calibration.definitions.editor.faults import engine_faults
from calibration.definitions.editor.forms import DefinitionForms
from calibration.definitions.editor.outcomes import procedure_to_try
from calibration.definitions.editor.reading import definition_of
from calibration.definitions.editor.trials import Trial
from calibration.definitions.editor.typed import Typed, as_dict
from calibration.procedures.document import Fault


class EditorPage:
    def __init__(self, definition: Any, examples: list[Any]) -> None:
        self.forms = DefinitionForms(definition)
        definition = self.forms.definition
        self.procedure = procedure_to_try(definition)
        self.trials = [
            Trial(f"examples.{n}", definition, as_dict(example), self.procedure)
            for n, example in enumerate(examples or [{}])
        ]
        self.has_room = 0 < len(examples) < MAX_EXAMPLES

    def as_sent(self) -> dict[str, str]:
        """What a browser would send, were nothing changed."""
        return self.forms.as_sent() | {f.name: f.value for trial in self.trials for f in trial.all_fields()}

    def left_out(self, key: str) -> list[Fault]:
        """What a file or the API put in the draft that no form can hold, such as a misspelt key."""
        if not (faults := engine_faults(self.forms.definition)):
            return []
        after = [f"{fault.field}." for fault in engine_faults(definition_of(Typed.of(self.as_sent()), key))]
        return [f for f in faults if not any(path.startswith(f"{f.field}.") for path in after)]
