"""How often verdicts and ellipses are right, on generated data. Each module lists its `CASES`."""

import pkgutil
from importlib import import_module


def every_case():
    names = [
        m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith(("_", "test_"))
    ]
    names.sort(key=lambda name: (name != "tables", name))
    modules = [import_module(f"{__name__}.{name}") for name in names]
    return [case for module in modules for case in getattr(module, "CASES", ())]
