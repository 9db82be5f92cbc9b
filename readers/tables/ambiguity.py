"""The error for a table that can be read in several ways."""

from stcvrp.schemas import InputError


class AmbiguityError(InputError):
    """Its message ends by naming the option that settles it. A caller without that option rewords it from `fault`."""

    def __init__(self, fault: str, advice: str = "") -> None:
        super().__init__(f"{fault} {advice}".rstrip())
        #: The file, the place and the cause, as a sentence.
        self.fault = fault
