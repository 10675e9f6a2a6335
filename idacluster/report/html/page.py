"""The report: one HTML file that loads nothing and runs nothing. Its words are in ``report.html``."""

import base64
import re
from importlib import resources
from pathlib import Path

import jinja2

from idacluster.assessment import headline
from idacluster.assessment.groups.datasets import method_of
from idacluster.assessment.notes.design import on_trials
from idacluster.report.html.grids import headline_grid, settings_grid
from idacluster.report.html.sections import section_grids
from idacluster.report.output import MARK, file_name, replacing
from idacluster.report.plots.drawing import rendered
from idacluster.report.plots.gallery import Gallery, Plate
from idacluster.report.query import Query
from idacluster.report.wording import intensity_label
from idacluster.version import __version__


def write_report(query: Query, gallery: Gallery, path: Path, *, force: bool = False) -> None:
    with replacing(path, force=force) as draft:
        draft.write_text(
            re.sub(r"\n\s*\n", "\n", _page(query, gallery)).lstrip(), encoding="utf-8", errors="replace"
        )


def _page(query: Query, gallery: Gallery) -> str:
    results, tables = query.results, query.by_building()
    workflow, summary, main = results.workflow, tables["summary"], headline(tables)
    chosen = set(summary["building"].values)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["thousands"] = "{:,}".format
    environment.filters["left_to_right"] = _left_to_right
    template = resources.files("idacluster.report.html").joinpath("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        mark=MARK,
        version=__version__,
        workflow=workflow,
        method=method_of(tables),
        intensity=intensity_label(results),
        buildings=len(chosen),
        records=tables["records"].sizes["record"],
        analyses=summary["analyses"].sum("building").to_series().to_dict(),
        headline=headline_grid(main),
        legend=main.legend,
        notes=main.notes,
        answer=list(on_trials(tables)) if "trials" in tables else [],
        cautions=query.cautions(query.groups),
        failures={name: cause for name, cause in results.failures.items() if name in chosen},
        grids=section_grids(tables),
        figures={section: list(map(_image, plates)) for section, plates in gallery.sections.items()},
        drawn=gallery.drawn,
        history_note=gallery.history_note,
        settings=settings_grid("", {key: value for key, value in workflow.items() if key != "buildings"}),
        models={
            each["name"]: settings_grid("", each)
            for each in workflow["buildings"]
            if each["name"] in gallery.drawn
        },
    )


def _left_to_right(sentence: str) -> str:
    """Keeps a list of Persian or Arabic names, and the counts after them, in the order of the sentence."""
    return re.sub(r",| \(", "\u200e\\g<0>", sentence) if re.search("[\u0590-\u08ff]", sentence) else sentence


def _image(plate: Plate) -> dict[str, object]:
    content = base64.b64encode(rendered(plate.figure, "svg")).decode()
    return {"name": file_name(plate.name), "svg": content, "inches": plate.figure.get_figwidth()}
