"""Reports a plugin's failure by its name."""

from collections.abc import Iterator
from contextlib import contextmanager

from workstation.model import InputError, error_text
from workstation.sdk.plugin import Plugin


@contextmanager
def blamed_on(plugin: Plugin) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{plugin.name} failed ({error_text(error)}); mend that plugin or choose another."
        ) from error
