"""The user's own OpenSees model. Nothing here runs the script; `idacluster.opensees` does."""

import warnings
from pathlib import PureWindowsPath
from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, model_validator
from pydantic.json_schema import SkipJsonSchema

from idacluster.buildings.building import LABELS, Building, Damping
from idacluster.buildings.imported.foreign_units import ForceUnit, LengthUnit
from idacluster.buildings.imported.listing import Listing
from idacluster.files import read_text
from idacluster.files.notebooks import is_notebook, only_code
from idacluster.schema import EachStory, Positive, Spec, beside_workflow, content_key


class SourceFile(Spec):
    """A text file, given by its path and held by its content."""

    path: str
    text: str = Field(repr=False)

    @model_validator(mode="before")
    @classmethod
    def _read(cls, given: Any, info: ValidationInfo) -> Any:
        if isinstance(given, str):
            return {"path": given, "text": cls.held(given, read_text(beside_workflow(given, info)))}
        return given

    @staticmethod
    def held(path: str, text: str) -> str:
        """What is kept of a file's text."""
        return only_code(text, path) if is_notebook(path) else text

    @property
    def name(self) -> str:
        """Without any folder or drive, whichever system wrote the path."""
        return PureWindowsPath(self.path).name


class OpenSees(Building):
    """A model that an OpenSees script builds. Running the workflow runs the script."""

    type: Literal["opensees"] = "opensees"
    script: SourceFile
    """A Python or Tcl file, or a Jupyter notebook, that builds the model and applies gravity.

    It is read up to its own analysis.
    """
    function: str | None = None
    """A function or proc of the script that builds the model, if the script does not call it itself."""
    arguments: list[Any] | dict[str, Any] | None = None
    """Of that function, in order or by name; without one, of the script's command line."""
    parameters: dict[str, Any] = Field(default_factory=dict)
    """A Python script finds these in its variable ``parameters``, and a Tcl script each in a variable of its own."""
    files: tuple[SourceFile, ...] = ()
    """Modules and text files of other folders that the script expects beside it."""
    stop_at_error: bool = False
    """Take the model as it stands if the script raises an error, as in a part that only plots or prints."""
    floor_nodes: tuple[int, ...] | None = Field(None, min_length=1)
    """One node of each floor, from the first floor up. Left out: the script's variable, or found from the masses."""
    story_heights: EachStory[Positive] | None = None
    """In the script's units. Left out: the script's variable, or from the elevations of the floors' nodes."""
    direction: Literal[1, 2, 3] = 1
    """The degree of freedom in which the ground moves."""
    length_unit: LengthUnit = "m"
    force_unit: ForceUnit = "kN"
    """The script's units. Its time is in seconds, and its mass follows from these."""
    damping: Damping | None = None
    """Left out: the script's own damping, or 5% if it sets none."""
    solver: Literal["auto", "native", "opensees"] = "auto"
    """With "auto", ours if the model can be translated, else OpenSees. "native" refuses a model that cannot."""
    time_limit: Positive = Field(600.0, le=1e6)
    """Seconds that the script, or one analysis in OpenSees, may take."""
    listing: SkipJsonSchema[Listing | None] = Field(None, repr=False)
    """Filled in by reading the script."""

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if isinstance(self.arguments, dict) and not self.function:
            raise ValueError("arguments have names, but no function takes them. Add the key function")
        if not (self.listing or self.script.name.lower().endswith(".tcl") or is_notebook(self.script.name)):
            try:
                with warnings.catch_warnings(action="ignore"):
                    compile(self.script.text, self.script.name, "exec", dont_inherit=True)
            except SyntaxError as error:
                raise ValueError(
                    f"script {self.script.path}, line {error.lineno}: {error.msg}. It is read as Python, "
                    "since its name does not end in .tcl or .ipynb"
                ) from None
        return self

    @property
    def label(self) -> str:
        """What a message about it begins with."""
        return f"building {self.name!r}, script {self.script.path}"

    def key(self) -> str:
        """The time limit is left out: an analysis that reaches it has no result to keep."""
        used = {"direction", "length_unit", "force_unit", "damping"}
        if self.listing:
            return content_key(self.type, self.listing.key(), self.model_dump(mode="json", include=used))
        # As in stores that hold no listing.
        files = {file.name: file.text for file in self.files}
        keys = self.model_dump(mode="json", include={"parameters", *used})
        return content_key(self.type, self.script.text, files, keys)

    def source(self) -> str:
        """A hash of all that the listing is made from, but for the files that the script finds by itself."""
        return content_key(self.model_dump(mode="json", exclude={*LABELS, "listing", "time_limit"}))

    def notes(self) -> list[str]:
        return list(self.listing.notes) if self.listing else []
