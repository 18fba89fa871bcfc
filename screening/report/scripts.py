"""The page's modules and styles, in a form that one file can hold without a bundler."""

import base64
import json
import posixpath
import re
from importlib.metadata import distribution
from pathlib import Path

WEB = Path(__file__).with_name("web")
PREFIX = "report/"
RELATIVE_IMPORT = re.compile(r'(?<=\bfrom ")\.\.?/[^"]+(?=";)')


def import_map() -> str:
    """Names each module as a data address. Such an address has no folder, so imports go by those names too."""
    imports = {}
    for path in sorted(WEB.rglob("*.js")):
        name = PREFIX + path.relative_to(WEB).as_posix()
        source = _with_named_imports(path.read_text("utf-8"), posixpath.dirname(name))
        imports[name] = "data:text/javascript;charset=utf-8;base64," + base64.b64encode(source.encode()).decode()
    return json.dumps({"imports": imports})


def _with_named_imports(source: str, folder: str) -> str:
    return RELATIVE_IMPORT.sub(lambda found: posixpath.normpath(f"{folder}/{found[0]}"), source)


def styles() -> str:
    return "\n".join(path.read_text("utf-8") for path in sorted(WEB.rglob("*.css")))


def plotly() -> str:
    return Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js"))).read_text("utf-8")
