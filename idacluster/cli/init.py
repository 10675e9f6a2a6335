"""``idacluster init``."""

from pathlib import Path
from typing import Annotated

import typer

from idacluster.errors import InputError
from idacluster.resources import data_folder

_FIRST = "quickstart"
_SCHEMA = "workflow.schema.json"


def init(
    example: Annotated[str | None, typer.Argument(help="Left out: list the examples.")] = None,
    folder: Annotated[Path, typer.Argument(help="Where to write it.")] = Path(),
) -> None:
    """Write a commented example workflow, or list the examples."""
    examples = {path.stem: path for path in sorted(data_folder("workflows").glob("*.toml"))}
    if example is None:
        print("Examples, for `idacluster init EXAMPLE [FOLDER]`:")
        for name in sorted(examples, key=lambda name: name != _FIRST):
            print(f"  {name:20}{examples[name].read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
        return
    from idacluster.schema import one_of

    path = _write(examples[one_of("example", example.lower().removesuffix(".toml"), examples)], folder)
    print(f"Wrote {path}. Edit it, then run: idacluster run {_quoted(path)}")


def _write(example: Path, folder: Path) -> Path:
    import json

    from idacluster.workflow.editor import json_schema

    path = folder / example.name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scripts = example.with_suffix("")  # a folder, if the example has any
        for taken in [path, folder / scripts.name][: 1 + scripts.is_dir()]:
            if taken.exists():
                raise InputError(f"{taken}: exists already, and was left as it is. Name another folder")
        for script in filter(Path.is_file, scripts.glob("*")):
            (folder / scripts.name).mkdir(exist_ok=True)
            (folder / scripts.name / script.name).write_bytes(script.read_bytes())
        path.write_text(f"#:schema ./{_SCHEMA}\n" + example.read_text(encoding="utf-8"), encoding="utf-8")
        (folder / _SCHEMA).write_text(json.dumps(json_schema(), indent=1), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}). Name another folder") from None
    return path


def _quoted(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)
