"""What labqms declares. It runs in `labqms shell`, and imports only public modules."""

import argparse
import dis
import enum
import inspect
import json
import re
import subprocess
import sys
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

from django.core.management import get_commands, load_command_class
from django.urls import get_resolver, is_valid_path

import labqms

MODULES = ("labqms.metrology", "labqms.procedure", "labqms.sdk", "labqms.sdk.testing")
HOOKS = ("labqms_electrode_types", "labqms_drivers", "labqms_uncertainty_models")
OPERATOR = re.compile(r"__(r?(add|sub|mul|truediv|pow)|neg|pos|abs|contains|call|iter|len)__")
PLAIN = (bool, int, float, str, type(None))


def signature(function):
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (ValueError, TypeError):  # a built-in one, or a cached property
        return {}
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "positional": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "keywords": [p.name for p in named if p.kind != p.POSITIONAL_ONLY],
        "variadic": [p.kind.name for p in parameters if p not in named],
        "demands": [p.name for p in named if p.default is p.empty],
        "defaults": {p.name: p.default for p in named if type(p.default) in PLAIN},
    }


def described(thing):
    if not inspect.isclass(thing):
        if not inspect.isroutine(thing):
            return {}
        result = inspect.get_annotations(thing).get("return")
        is_ours = inspect.isclass(result) and result.__module__.startswith("labqms.metrology")
        return signature(thing) | ({"result": described(result)} if is_ours else {})
    if issubclass(thing, enum.Enum):
        return {"values": {member.name: member.value for member in thing}}
    ours = [each for each in thing.__mro__ if each.__module__.startswith("labqms")]
    names = {name for each in ours for name in (*vars(each), *inspect.get_annotations(each))}
    for each in ours:
        names.update(_set_by(vars(each).get("__init__")))
    public = (name for name in names if not name.startswith("_") or OPERATOR.fullmatch(name))
    return {
        "call": signature(thing),
        "bases": [each.__name__ for each in thing.__mro__ if each not in ours],
        "demands": sorted(getattr(thing, "__abstractmethods__", ())),
        "members": {name: _member(getattr(thing, name, None)) for name in public},
    }


def _set_by(function):
    steps = dis.get_instructions(function) if inspect.isfunction(function) else ()
    return (step.argval for step in steps if step.opname == "STORE_ATTR")


def _member(member):
    return signature(member) if inspect.isroutine(member) else {}


def library():
    modules = map(import_module, MODULES)
    return {m.__name__: {name: described(getattr(m, name)) for name in m.__all__} for m in modules}


def parameters_of(parameters):
    return {
        "demands": [each.name for each in parameters if getattr(each, "default", None) is ...],
        "parameters": {each.name: _parameter(each) for each in parameters},
    }


def _parameter(parameter):
    if hasattr(parameter, "columns"):
        return parameters_of(parameter.columns)
    kept = {name: getattr(parameter, name) for name in ("kind", "unit", "many")}
    default = {} if parameter.default is ... else {"default": parameter.default}
    return kept | default | {"choices": list(parameter.choices or ())}


def plugins():
    found = {hook: {} for hook in HOOKS}
    for module in (entry.load() for entry in entry_points(group="labqms")):
        for hook in HOOKS:
            for item in getattr(module, hook, list)():
                is_ion = hasattr(item, "charge")
                found[hook][item.name] = (
                    {"charge": item.charge} if is_ion else parameters_of(item.parameters)
                )
    return found


def options_of(parser):
    found = {"positional": [], "demands": [], "options": {}, "commands": {}}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            found["commands"] = {name: options_of(each) for name, each in action.choices.items()}
        elif action.help != argparse.SUPPRESS:
            names = action.option_strings or [action.dest]
            found["positional"] += names * (not action.option_strings)
            found["demands"] += names * action.required
            kept = {"takes_a_value": action.nargs != 0, "choices": list(action.choices or ())}
            found["options"] |= dict.fromkeys(names, kept)
    return found


def commands():
    usage = subprocess.check_output([sys.executable, "-m", "labqms", "--help"], encoding="utf-8")
    found = {}
    for name in re.findall(r"^  (\S+)", usage, re.MULTILINE):
        module = name.replace("-", "_")
        command = load_command_class(get_commands()[module], module)
        found[name] = options_of(command.create_parser("labqms", module))
    return found


def routes(resolver, above="/"):
    for each in resolver.url_patterns:
        route = above + str(each.pattern)
        yield from routes(each, route) if hasattr(each, "url_patterns") else [route]


def addresses(earlier):
    """An example of each route, and those earlier examples that some route still takes."""
    examples = (re.sub(r"<[^>]+>", "1", route) for route in routes(get_resolver()))
    return sorted(filter(is_valid_path, {*examples, *earlier}))


def settings(earlier):
    """The variables that the manual names, if the code reads them."""
    root = Path(labqms.__file__).parent.parent

    def text_of(*patterns):
        files = (file for pattern in patterns for file in root.glob(pattern))
        return " ".join(file.read_text(encoding="utf-8") for file in files)

    named = re.findall(r"`(LABQMS_\w+|[A-Z_]+_URL)`", text_of("docs/*.md"))
    code = text_of("labqms/**/*.py", "manage.py")
    return sorted(name for name in {*named, *earlier} if re.search(rf'[(\[]"{name}"', code))


if __name__ == "__main__":
    recorded = json.load(sys.stdin)
    declared = {
        "library": library(),
        "plugins": plugins(),
        "commands": commands(),
        "addresses": addresses(recorded.get("addresses", ())),
        "settings": settings(recorded.get("settings", ())),
    }
    print(json.dumps(declared))
