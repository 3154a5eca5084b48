"""The Python package keeps its names, and takes every call that it took."""

import importlib.util
import inspect
import sys

import pytest


def load(tree):
    """Imports a tree's package under a name of its own, so that two can stand side by side."""
    name = f"lehr_{abs(hash(tree))}"
    spec = importlib.util.spec_from_file_location(name, tree.path / "python/lehr/__init__.py")
    sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]


def members(value):
    names = {*dir(value), *getattr(value, "__dataclass_fields__", ())}
    return {name for name in names if not name.startswith("_") or name == "__init__"}


def broken_calls(old, new):
    before, after = inspect.signature(old).parameters, inspect.signature(new).parameters
    for place, (name, was) in enumerate(before.items()):
        now = after.get(name)
        if was.kind in {was.VAR_POSITIONAL, was.VAR_KEYWORD}:
            if all(other.kind != was.kind for other in after.values()):
                yield f"{name} is gone"
        elif now is None:
            yield f"{name} is gone"
        elif was.kind != was.KEYWORD_ONLY and (now.kind, list(after).index(name)) != (
            was.kind,
            place,
        ):
            yield f"{name} has moved"
        elif was.default not in (was.empty, now.default):
            yield f"{name} has another default"
    for name, now in after.items():
        variadic = now.kind in {now.VAR_POSITIONAL, now.VAR_KEYWORD}
        if name not in before and now.default is now.empty and not variadic:
            yield f"{name} is new and has no default"


def broken(path, old, new):
    if inspect.isfunction(old):
        yield from (f"{path}: {text}" for text in broken_calls(old, new))
    elif inspect.isclass(old):
        bases = {base.__name__ for base in old.__mro__} - {base.__name__ for base in new.__mro__}
        yield from (f"{path} is no longer a {base}" for base in bases)
        yield from (f"{path}.{name} is gone" for name in members(old) - members(new))
        for name in members(old) & members(new):
            yield from broken(f"{path}.{name}", getattr(old, name, None), getattr(new, name, None))
    elif isinstance(old, property) and inspect.isfunction(new):
        yield f"{path} has become a method"


def test_names_and_signatures(old, new):
    before, after = load(old), load(new)
    assert set(dir(before)) <= set(dir(after))
    for name in before.__all__:
        assert list(broken(name, getattr(before, name), getattr(after, name))) == []
    assert set(before.LehrSampler().parameters) <= set(after.LehrSampler().parameters)


@pytest.mark.parametrize(
    ("members", "bases", "breaks"),
    [
        ({"f": lambda a, b=1, d=0, *, c=2: 0}, (ValueError,), False),
        ({"f": lambda a, b=1, *, c=2: 0}, (Exception,), True),
        ({}, (ValueError,), True),
        ({"f": lambda a, b=1: 0}, (ValueError,), True),
        ({"f": lambda a, d=0, b=1, *, c=2: 0}, (ValueError,), True),
        ({"f": lambda a, *, b=1, c=2: 0}, (ValueError,), True),
        ({"f": lambda a, b=3, *, c=2: 0}, (ValueError,), True),
        ({"f": lambda a, b=1, *, c=2, d: 0}, (ValueError,), True),
    ],
)
def test_a_break_is_found(members, bases, breaks):
    old = type("C", (ValueError,), {"f": lambda a, b=1, *, c=2: 0})
    assert any(broken("C", old, type("C", bases, members))) == breaks
