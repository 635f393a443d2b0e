"""The errors that qlp reports to its user."""


class QlpError(Exception):
    """Bad input or a missing tool. The message names the cause."""


class ConfigError(QlpError):
    """A mistake in a config."""


class NotAPairError(QlpError):
    """Two sequences that were needed to be a Legendre pair are not one."""
