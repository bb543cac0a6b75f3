"""The demo: a synthetic project for a fictional country, in the real products' formats."""

import shutil
import sys
from pathlib import Path

from fireledger.cli.demo.files import write_files
from fireledger.cli.demo.landscape import COUNTRY, YEARS
from fireledger.cli.output import print_table
from fireledger.core.errors import InputError
from fireledger.core.paths import command_line
from fireledger.core.progress import log
from fireledger.db.connection import open_database
from fireledger.db.query import run_query
from fireledger.project.file import new_name, project_name

_PROJECT = Path(__file__).with_name("project.toml")
_TOTALS = """
SELECT run, year, burned_ha, dry_matter_t, ch4_t AS "CH4_t", n2o_t AS "N2O_t"
FROM (SELECT run, country, year, sum(burned_ha) AS burned_ha, sum(dry_matter_t) AS dry_matter_t
      FROM activity_by_country_year GROUP BY 1, 2, 3) activity
JOIN (SELECT run, country, year,
             sum(tonnes) FILTER (WHERE species = 'CH4') AS ch4_t, sum(tonnes) FILTER (WHERE species = 'N2O') AS n2o_t
      FROM emissions_by_country_year GROUP BY 1, 2, 3) emissions USING (run, country, year)
WHERE country = %s AND year = %s ORDER BY run <> 'national', run <> 'tier1', run"""


def write_demo(path: Path) -> Path:
    """Write the project file `path`, and its data beside it. A demo that is there already is left as it is."""
    text, data = _PROJECT.read_text(encoding="utf-8"), path.parent / "data"
    marker = data / "SYNTHETIC.txt"
    if marker.exists() and path.exists():
        return path
    if not marker.exists() and (path.exists() or (data.exists() and any(data.iterdir()))):
        raise InputError(
            f"{path.parent} contains other files, which the demo could overwrite.", "Choose another folder."
        )
    log.info("writing a synthetic project in %s", path.parent)
    data.mkdir(parents=True, exist_ok=True)
    marker.write_text("Fireledger generated every file here. None describes a real place.\n", "utf-8")
    write_files(data)
    path.write_text(text.replace('name = "demo"', f'name = "{new_name(path.parent)}"'), encoding="utf-8")
    return path


def print_totals(path: Path) -> None:
    """Print the fictional country's totals, and what to try next."""
    result = run_query(open_database(project_name(path)), _TOTALS, [COUNTRY, YEARS[-1]])
    print(f"Miombia ({COUNTRY}), a fictional country, from synthetic data:\n")
    print_table(result.columns, result.rows)
    print(f"\nIn {path.parent}: report.html, chapter.docx and tables.xlsx for the series from 1990,")
    print("and satellite.html for the years of the satellite.")
    on_path = shutil.which("fireledger")
    program = "fireledger" if on_path and Path(on_path).parent == Path(sys.executable).parent else sys.argv[0]
    words = [sys.executable, "-m", "fireledger.cli"] if program.endswith("__main__.py") else [program]
    print(f"Next: {command_line([*words, 'serve', '-p', str(path)])}")
