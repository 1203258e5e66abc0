"""The one error that sexdyn raises on purpose."""

from collections.abc import Sequence


class InputError(ValueError):
    """A file or setting that cannot be used. The message names the cause and the fix.

    `setting` is the setting or reading option at fault, so that a page can put the message beside its
    control. `hint` says the fix in command-line terms, which a page leaves out. `choices` are the values
    that the user is being asked about, such as the sex codes found in a file.
    """

    def __init__(
        self, message: str, setting: str | None = None, hint: str = "", choices: Sequence[str] = ()
    ) -> None:
        super().__init__(f"{message} {hint}".strip())
        self.message = message
        self.setting = setting
        self.hint = hint
        self.choices = tuple(choices)
