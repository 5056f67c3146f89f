"""What a script needs inside the QGIS desktop that `tools.desktop` starts."""

import faulthandler
import os
import sys
import time
import traceback
from pathlib import Path
from typing import Any, Callable

import pyplugin_installer
from qgis import utils
from qgis.core import QgsApplication
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QLineEdit, QTextEdit

FOLDER = Path(os.environ["ELECTRIPLAN_FOLDER"])


def wait(is_done: Callable[[], Any], most_s: float = 240.0) -> None:
    end_s = time.monotonic() + most_s
    while not is_done():
        if time.monotonic() > end_s:
            raise TimeoutError("QGIS did not get there in time.")
        QgsApplication.processEvents()
        time.sleep(0.02)


def entry(title: str) -> Any:
    """The entry of Plugins > Electriplan that starts with `title`."""
    (menu,) = (one for one in utils.iface.pluginMenu().actions() if "Electriplan" in one.text())
    (found,) = (one for one in menu.menu().actions() if one.text().startswith(title))
    return found


def choose(title: str) -> None:
    entry(title).trigger()


def in_dialog(open_it: Callable[[], Any], use: Callable[[Any], Any]) -> Any:
    """What `use` returns for the Processing dialog that `open_it` shows. It is then closed."""
    results = []

    def use_and_close() -> None:
        (dialog,) = (
            one
            for one in QApplication.topLevelWidgets()
            if isinstance(one, QgsProcessingAlgorithmDialogBase) and one.isVisible()
        )
        results.append(use(dialog))
        dialog.close()

    QTimer.singleShot(0, use_and_close)
    open_it()
    wait(lambda: results)
    return results[0]


def run(dialog: Any, watch: Callable[[], Any] = bool) -> str:
    """Press Run, call `watch` until the run has ended, and return the log."""
    dialog.runButton().click()
    wait(lambda: (watch(), dialog.runButton().isEnabled())[1])
    return str(dialog.findChild(QTextEdit, "txtLog").toPlainText())


def name_the_file(path: object) -> None:
    """Answer the file dialog that is about to open."""

    def answer() -> None:
        box = QApplication.activeModalWidget().findChild(QLineEdit, "fileNameEdit")
        box.setText(str(path))
        QTest.keyClick(box, Qt.Key.Key_Return)

    QTimer.singleShot(0, answer)


def start(script: Callable[[], None]) -> None:
    """Once QGIS is up, install the plugin's zip, run the script and quit."""

    def fail(*error: Any, **_: Any) -> None:
        os.write(2, "".join(traceback.format_exception(*error[:3])).encode())
        os._exit(1)

    def main() -> None:
        # QGIS would show an error in a slot as a dialog, and wait.
        sys.excepthook = utils.showException = fail
        pyplugin_installer.instance().installFromZipFile(os.environ["ELECTRIPLAN_ZIP"])
        script()
        # A plain quit would ask about the unsaved project.
        os._exit(0)

    # Ends a QGIS that waits in some dialog, and says where.
    faulthandler.dump_traceback_later(600, exit=True, file=2)
    QTimer.singleShot(1000, main)
