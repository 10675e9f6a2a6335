"""Jupyter notebooks, of which only the code matters."""

import json

from idacluster.errors import InputError


def is_notebook(name: str) -> bool:
    return name.lower().endswith(".ipynb")


def only_code(text: str, source: str) -> str:
    """The same notebook without its prose and its outputs, which are large and change with every run."""
    try:
        notebook = json.loads(text)
        language = notebook.get("metadata", {}).get("kernelspec", {}).get("language", "python").lower()
        code = ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno} is not that of a notebook"
    except (AttributeError, KeyError, TypeError):
        cause = "it does not have the cells of a notebook of today"
    else:
        if language.startswith("python"):
            return json.dumps({"cells": [{"cell_type": "code", "source": each} for each in code]}, indent=1)
        raise InputError(f"{source}: its language is {language}. Save its code as a script in Python or Tcl.")
    raise InputError(
        f"{source}: {cause}. Open it in Jupyter and save it again, or export it as a Python script."
    )
