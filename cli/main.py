"""The command's arguments, and its run."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ..api.arguments import SEVERAL, Arguments
from ..api.result import prepare_file, prepare_folder
from ..api.run import planned
from ..api.terminal import Terminal
from ..core.errors import ElectriplanError
from ..core.geometry.shapes import Kind
from ..core.plan.model import Method
from . import cashflow, report
from .options import FAILED, INTERRUPTED, add_shared_flags

_COMMANDS = {"cashflow": cashflow.main, "report": report.main}
# By group: each flag, what it takes, and its help.
_FLAGS = {
    "buildings": (
        ("power-field", "NAME", "each building's peak power in W"),
        ("energy-field", "NAME", "its first year's energy in kWh"),
        ("class-field", "NAME", "its class of the scenario, such as household or school"),
        ("roof-field", "NAME", "its roof in square metres, which gives it a class"),
        ("region-field", "NAME", "its region, whose borders no LV network crosses"),
        ("population", "RASTER", "people in each cell, in place of buildings"),
    ),
    "the grid and the land": (
        ("grid", "LAYER", "existing MV lines, or points that can be tapped freely"),
        ("substations", "LAYER", "points where new MV lines can start"),
        ("capacity-field", "NAME", "the kW that each substation can send into new lines"),
        ("substation-cost-field", "NAME", "what is paid once if it is used"),
        ("exists-field", "NAME", "yes, or no for one that is built only where it pays"),
        ("barriers", "LAYER", "lines or polygons that no power line may touch"),
        ("roads", "LAYER", "lines that LV networks follow where that costs little more"),
        ("cost-surface", "RASTER", "penalty factors for MV lines"),
    ),
    "what exists": (
        ("transformers", "LAYER", "existing MV/LV transformers"),
        ("kva-field", "NAME", "each one's rating in kVA"),
        ("spare-field", "NAME", "the kW that each can still carry"),
        ("existing-lv", "LAYER", "their LV lines"),
        ("customers", "LAYER", "points of those who have power"),
        ("connected-field", "NAME", "yes for each building that has power"),
        ("existing-minigrids", "LAYER", "areas, lines or sites of mini-grids that run"),
    ),
    "demand beyond houses": (
        ("institutions", "LAYER", "schools, clinics and businesses"),
        ("institution-class-field", "NAME", "each one's class, or words such as health centre"),
        ("institution-power-field", "NAME", "its peak power in W"),
        ("institution-energy-field", "NAME", "its first year's energy in kWh"),
    ),
    "sun, wind, water and fuel": (
        ("pv", "TABLE", "hourly PV output or irradiance"),
        ("pv-column", "NAME", "its column, where the titles do not tell"),
        ("pv-unit", "UNIT", "its unit, such as kW or W/m2"),
        ("wind", "TABLE", "hourly wind output or speed"),
        ("wind-column", "NAME", "its column, where the titles do not tell"),
        ("wind-unit", "UNIT", "its unit, such as kW or m/s"),
        ("irradiation", "RASTER", "kWh a square metre, a day or a year"),
        ("wind-speed", "RASTER", "the mean in m/s"),
        ("hydro-sites", "LAYER", "points with a field mean_kw, or kw_01 to kw_12"),
        ("travel-time", "RASTER", "minutes to town, which makes fuel dearer"),
    ),
    "areas and years": (
        ("areas", "LAYER", "polygons to total the plan by"),
        ("area-name-field", "NAME", "their names"),
        ("targets", "LIST", "percent with power by year, as 2028:60,2030:100"),
        ("priority", "WORD", "what is built first: cost, institutions or areas"),
    ),
    "tables as layers": (
        ("crs", "CRS", "of tables that are not in degrees, such as EPSG:32736"),
        ("x-column", "NAME", "the longitude or easting, where the titles do not tell"),
        ("y-column", "NAME", "the latitude or northing, where the titles do not tell"),
    ),
    "large studies": (
        ("scheduler", "ADDRESS", "Dask's, on a trusted network, such as tcp://127.0.0.1:8786"),
        ("work-folder", "FOLDER", "keeps finished parts (default: your cache, until the end)"),
    ),
}


class Flags(Arguments):
    crs_cure = "give it, as in --crs EPSG:32737"
    column_names = "--x-column and --y-column"
    grid_kinds = (Kind.LINE, Kind.POINT)


def main(words: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else words
    # A layer of buildings may have that very name.
    if words and words[0] in _COMMANDS and not Path(words[0]).is_file():
        return _COMMANDS[words[0]](words[1:])
    parser, terminal = _parser(), Terminal(sys.stderr)
    given = parser.parse_intermixed_args(words)
    if not (given.buildings or given.population):
        parser.error("give the buildings, or --population, and then the output")
    output, progress = given.output, terminal.progress
    is_file = output.suffix.lower() == ".gpkg" and not output.is_dir()
    prepare = prepare_file if is_file else prepare_folder
    try:
        # Once before the long reading, and once when the inputs that it must spare are known.
        prepare(output, [])
        flags = Flags(vars(given), progress.part(0, 0.8))
        with planned(flags, terminal.warnings, lambda: prepare(output, flags.files)) as result:
            write = result.to_file if is_file else result.to_folder
            write(output, progress.part(0.8, 1), given.language)
    except ElectriplanError as error:
        terminal.say(f"Error: {error}")
        return FAILED
    except KeyboardInterrupt:
        terminal.say("Stopped. The same command resumes from the parts that are finished.")
        return INTERRUPTED
    terminal.say(f"{'The plan is' if is_file else 'The layers and the report are'} in '{output}'.")
    print(result.summary())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "electriplan",
        usage="%(prog)s [options] buildings output",
        description="Plan the least-cost electrification of buildings: grid, mini-grids and "
        "stand-alone systems. A layer is a GIS file, as FILE or 'FILE|layername=NAME', or a table "
        "with columns named latitude and longitude, x and y, or WKT. All but text tables need "
        "the extra electriplan[geo].",
        epilog="For a plan file's tariff and subsidy, see electriplan cashflow --help; for its "
        "report, electriplan report --help.",
    )
    add = parser.add_argument
    add("buildings", nargs="?", help="a layer with a point or a footprint for each consumer")
    add("output", type=Path, help="a plan file (.gpkg), or a folder for CSV layers and report.html")
    add(
        "--workers", type=int, metavar="N", help="processes for a large study (default: one a core)"
    )
    add_shared_flags(parser, "the settings that differ from the defaults", "diesel.fuel_cost_l=1.8")
    add("--project-name", metavar="TEXT", help="the reports' title (default: the buildings' name)")
    add(
        "--method",
        choices=[method.name.lower() for method in Method],
        default=Method.LEAST_COST.name.lower(),
        help="how consumers are grouped (default: %(default)s)",
    )
    groups = {title: parser.add_argument_group(title).add_argument for title in _FLAGS}
    for title, flags in _FLAGS.items():
        for name, takes, text in flags:
            repeats = name.replace("-", "_") in SEVERAL
            action, note = ("append", "; may be repeated") if repeats else ("store", "")
            groups[title](f"--{name}", action=action, metavar=takes, help=text + note)
    groups["buildings"]("--class-by-roof", action="store_true", help="classes by footprints' area")
    groups["the grid and the land"](
        "--substation-cost-unit", type=float, default=1, metavar="N", help="1000 for thousands"
    )
    years = groups["areas and years"]
    years("--budget", type=float, metavar="N", help="the most to invest in a year")
    years("--first-year", type=int, metavar="YEAR", help="the first year of building")
    years("--population-growth", type=float, metavar="PCT", help="new households, percent a year")
    # These were short for one flag before there were --class-by-roof and --workers.
    add("--work", dest="work_folder", help=argparse.SUPPRESS)
    add("--class", dest="class_field", help=argparse.SUPPRESS)
    return parser
