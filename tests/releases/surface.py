"""The public surface, as a tree. `python -m tests.releases.surface VERSION` records it."""

import json
import re
import sys
import tempfile
import zipfile
from html import unescape
from io import BytesIO
from pathlib import Path

from pypdf import PdfReader

from tests.releases.release import Release

# A lab's own template, which hands its data back as the document's title.
TEMPLATE = "#set document(title: sys.inputs.data)\nIts data is its title."
TEMPLATES = (
    *("protocol", "certificate", "notice", "inspection_report", "conclusion"),
    *("measurement_report", "labels"),
)
BUDGET = {"formula": "2*x", "inputs": [{"name": "x", "value": 1, "u": 0.1}]}
WORDING = ("description", "summary", "title", "example", "examples", "tags", "x-spec-enum-id")
# These may widen. A bound that is tightened is not noticed.
BOUNDS = ("maximum", "minimum", "maxLength", "minLength", "maxItems", "minItems")


def keys_in(*values):
    """The keys of these JSON values, at every depth. A list's items are taken together."""
    items = [each for value in values if isinstance(value, list) for each in value]
    objects = [value for value in values if isinstance(value, dict)]
    names = {name for each in objects for name in each}
    found = {name: keys_in(*(each[name] for each in objects if name in each)) for name in names}
    return found | (keys_in(*items) if items else {})


def api(node, is_request=False, are_names=False):
    """An OpenAPI schema without its wording. What a request must hold is a demand."""
    if isinstance(node, list):
        return [api(each, is_request) for each in node]
    if not isinstance(node, dict):
        return node
    found = {
        key: api(value, is_request or key.endswith(("Request", "requestBody")), key == "properties")
        for key, value in node.items()
        if are_names or key not in WORDING + BOUNDS
    }
    if "operationId" in found:
        found["parameters"] = {each["name"]: each for each in found.get("parameters", ())}
        found["demands"] = [n for n, p in found["parameters"].items() if p.pop("required", False)]
    elif is_request and "properties" in found:
        found["demands"] = found.pop("required", [])
    return found


def declared(installation, earlier):
    script = str(Path(__file__).with_name("introspection.py"))
    code = f"import runpy; runpy.run_path({script!r}, run_name='__main__')"
    done = installation.run("shell", "--no-imports", "-c", code, input=json.dumps(earlier))
    return json.loads(done.stdout)


def pages(visit):
    """Every address that the manager reaches by links, with no query."""
    visit.log_in()
    found, waiting = {}, ["/"]
    while waiting:
        if (path := waiting.pop()) not in found:
            found[path] = (answer := visit.page(path)).ok
            if "html" in answer.headers["Content-Type"]:
                # A file's address is its hash, which differs each time that a queued PDF is made.
                links = re.findall(r'<a [^>]*href="(/(?!files/)[^"?#]*)', answer.text)
                waiting += map(unescape, links)
    return sorted(path for path, is_ok in found.items() if is_ok)


def template_data(visit):
    def data_in(answer):
        return json.loads(PdfReader(BytesIO(answer.content)).metadata.title)

    found = {"labels": [data_in(visit.page("/labels/electrodes/?first=1"))]}
    for document in visit.listed("documents"):
        pdf = visit.call(f"/documents/{document['id']}/pdf/")
        if PdfReader(BytesIO(pdf.content)).metadata.title.startswith("{"):  # or the release made it
            found.setdefault(document["kind"], []).append(data_in(pdf))
    return {kind: keys_in(each) for kind, each in found.items()}


def printed(installation, records):
    """The exit status and the JSON keys of one call of each command that prints JSON."""
    folder = installation.home.parent
    (folder / "register.csv").write_text("serial,model,last_verified,x\n1,F,03/04/2026,1\n,F,,\n")
    for name, content in {"budget": BUDGET, **records}.items():
        (folder / f"{name}.json").write_text(json.dumps(content))
    found = {}
    with installation.simulating("adc") as address:
        for call in (
            *("audit verify", "audit head", "due", "plugins", "import electrodes register.csv"),
            *("budget budget.json --trials 10000", "budget missing.json", "due --wrong"),
            *(f"evaluate {name}.json" for name in records),
            *("selfcheck", "meter read adc ADDRESS"),
        ):
            done = installation.run(*call.replace("ADDRESS", address).split(), "--json")
            keys = keys_in(json.loads(done.stdout or "null"))
            found[call] = {"status": done.returncode, "keys": keys}
    return found


def fields(installation, commands):
    def kinds(command):
        return commands[command]["options"]["kind"]["choices"]

    def imported(kind):
        refusal = installation.run("import", kind, "register.csv", "--map", "A=none").stderr
        return re.findall(r"\b[a-z_0-9]+(?=[,.]\s)", refusal.partition(": ")[2].splitlines(True)[0])

    def exported(kind):
        return installation.run("export", kind, "-").stdout.partition("\n")[0].split(",")

    return {
        name: {kind: listed(kind) for kind in kinds(name) if kind != "verification"}
        for name, listed in (("import", imported), ("export", exported))
    }


def archive(installation, command, *options):
    assert installation.run(command, f"{command}.zip", *options).returncode == 0
    with zipfile.ZipFile(installation.home.with_name(f"{command}.zip")) as file:
        tops = {name.partition("/")[0] for name in file.namelist()}
        found = {n: keys_in(json.loads(file.read(n))) if n.endswith(".json") else {} for n in tops}
    if "backup.json" in found:  # the tables are internal, and only their description is kept
        tables = found["backup.json"]["tables"]
        found["backup.json"]["tables"] = tables.get("audit.entry", tables)
    return found


def measure(release, home, earlier):
    """With the code that is installed, on that release's lab."""
    installation = release.data_folder(home)
    (own := home / "templates" / "documents").mkdir(parents=True, exist_ok=True)
    for name in TEMPLATES:
        (own / f"{name}.typ").write_text(TEMPLATE)
    found = declared(installation, earlier)
    with release.served(installation) as visit:
        visit.wait_for_jobs()
        if "pages" in earlier:
            visit.log_in()
            found["pages"] = [path for path in earlier["pages"] if visit.page(path).ok]
        else:
            found["pages"] = pages(visit)
        works = visit.finish_open_work()
        frozen = {work: visit.get(f"{work}record/")["content"] for work in works}
        found["records"] = keys_in(*frozen.values())
        records = {work.split("/")[1]: each for work, each in frozen.items()}
        found["api"] = api(visit.get("/schema/"))
        found["templates"] = template_data(visit)
        found["/healthz"] = visit.page("/healthz").text
    return found | {
        "printed": printed(installation, records),
        "fields": fields(installation, found["commands"]),
        "backup": archive(installation, "backup"),
        "pack": archive(installation, "pack", "--from", "2026-01-01"),
    }


def spelt(node, indent=""):
    """As JSON, with each small branch on one line."""
    whole = json.dumps(node, sort_keys=True, ensure_ascii=False)
    if len(whole) < 400 or not isinstance(node, dict):
        return whole
    lines = (f"{indent} {spelt(key)}: {spelt(node[key], f'{indent} ')}" for key in sorted(node))
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def record(release):
    with tempfile.TemporaryDirectory() as folder:
        surface = measure(release, Path(folder) / "home", {})
    with (release.folder / "surface.json").open("x", encoding="utf-8") as file:
        print(spelt(surface), file=file)


if __name__ == "__main__":
    record(Release(Path(__file__).with_name(sys.argv[1])))
