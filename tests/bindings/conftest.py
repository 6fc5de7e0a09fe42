"""libpysal 4.7 asks a web site for its list of examples when it is imported. The tests stay off the network."""
import warnings
from unittest import mock

with mock.patch("requests.get", side_effect=OSError), warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import libpysal  # noqa: F401
