"""What the world raises. Neither is an Exception, so the tracker cannot swallow them."""


class ContractError(BaseException):
    """The firmware broke a rule of `sunaxis.hardware`."""


class PowerCut(BaseException):
    """The power failed under running code, which therefore ends here."""


class BrownOut(PowerCut):
    """A motor pulled the supply down. It recovers at once, as the reset switches the motor off."""
