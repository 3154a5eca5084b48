import os

import pytest


@pytest.fixture(autouse=True, scope="session")
def no_settings(tmp_path_factory):
    """Keeps the settings of whoever runs the tests out of them."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("LEHR_")]:
            patch.delenv(name)
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))
        yield
