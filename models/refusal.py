"""How a state machine says no."""


class Refused(Exception):
    """The present state forbids an action. The message tells the operator why."""
