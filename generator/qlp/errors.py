"""The errors that qlp reports to its user."""


class QlpError(Exception):
    """Bad input or a missing tool. The message names the cause."""


class ConfigError(QlpError):
    """A mistake in a config."""


class NoPairError(QlpError):
    """The answer is no: two sequences are not a Legendre pair, or none is known of some length."""


class Stopped(Exception):
    """The stop flag was raised before the work was done."""
