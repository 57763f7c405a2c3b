"""The public names and their arguments, which later releases must keep.

public_names.txt lists them. No line may be removed: when a function gains an optional argument, its
new signature is added under the old one.
"""

import dataclasses
import inspect
import re
from pathlib import Path

import ssr


def arguments(item):
    signature = inspect.signature(item)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty))


def members(name, kind):
    fields = {f.name for f in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    inherited = set(dir(tuple)) if issubclass(kind, tuple) else set(dir(Warning))
    for member in sorted({*dir(kind), *fields, *inspect.get_annotations(kind)} - inherited):
        if not member.startswith("_"):
            item = getattr(kind, member, None)
            callable_ = inspect.isfunction(item) or inspect.ismethod(item)
            yield f"{name}.{member}{arguments(item) if callable_ else ''}"


def surface():
    for module in ssr, ssr.checks, ssr.datasets, ssr.sequential, ssr.show:
        for short in module.__all__:
            name, item = f"{module.__name__}.{short}", getattr(module, short)
            if not callable(item) or item in (ssr.Fit, ssr.ReliabilityWarning):
                yield name
            else:
                yield name + arguments(item)
            if inspect.isclass(item):
                yield from members(name, item)


PROMISED = Path(__file__).with_name("public_names.txt").read_text("utf-8").splitlines()


def test_every_public_name_is_listed():
    assert [line for line in surface() if line not in PROMISED] == []


def test_the_developers_map_gives_the_file_of_every_public_function_and_class():
    package = Path(ssr.__file__).parent
    page = (Path(__file__).parents[2] / "docs" / "models.md").read_text("utf-8")
    rows = dict(re.findall(r"^\| `(\S+\.py)` \| (.*) \|$", page, re.MULTILINE))
    for module in ssr, ssr.checks, ssr.datasets, ssr.sequential, ssr.show:
        for name in module.__all__:
            if callable(item := getattr(module, name)):
                file = Path(inspect.getfile(inspect.unwrap(item))).relative_to(package)
                assert f"`{name}`" in rows[file.as_posix()]


def test_every_listed_name_stands_with_at_most_some_optional_arguments_added():
    now = "\n".join(surface())
    for line in PROMISED:
        start = re.escape(line.removesuffix(")"))
        pattern = rf"{start}(, \w+=[^,\n]+)*\)" if line.endswith(")") else start
        assert re.search(f"^{pattern}$", now, re.MULTILINE), line
