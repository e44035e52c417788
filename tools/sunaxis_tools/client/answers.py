"""What a command gives a script: its answer as data, or an exception."""

from typing import Any

from sunaxis_tools.errors import UserError

Answer = dict[str, Any]
"""As the HTTP API gives it: `outcome`, `code`, `message` and the command's own values."""


class Refused(UserError):
    """The tracker did not carry the command out. `code` says why, and `answer` has the details."""

    def __init__(self, answer: Answer) -> None:
        super().__init__(answer.get("message") or f"Refused: {answer['code']}")
        self.code: str = answer["code"]
        self.answer = answer


class NoAnswer(UserError):
    """The link failed, so the command may or may not have had its effect."""
