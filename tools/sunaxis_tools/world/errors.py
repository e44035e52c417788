"""What the world raises. Neither is an Exception, so the tracker cannot swallow them."""


class ContractError(BaseException):
    """The firmware broke a rule of `sunaxis.hardware`."""


class PowerCut(BaseException):
    """The power failed under running code, which therefore ends here."""
