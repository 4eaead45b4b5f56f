"""Reports a plugin's failure by its name."""

from collections.abc import Iterator
from contextlib import contextmanager

from workstation.model import InputError
from workstation.sdk.failures import failure_text
from workstation.sdk.plugin import Plugin


@contextmanager
def blamed_on(plugin: Plugin) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = failure_text(error, type(plugin).__module__)
        raise InputError(
            f"{plugin.name} failed ({cause}); mend that plugin or choose another."
        ) from error
