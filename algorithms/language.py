"""Texts in the language of the user's QGIS."""

from __future__ import annotations

from contextlib import AbstractContextManager
from typing import Any

from qgis.core import QgsApplication, QgsProcessingParameterEnum

from ..core.text.language import catalogue, in_language, shipped_language


def tr(text: str) -> str:
    return catalogue(QgsApplication.locale()).get(text, text)


def in_users_language() -> AbstractContextManager[None]:
    """Within the block, reports and workbooks are made in QGIS's language, or else in English."""
    return in_language(shipped_language(QgsApplication.locale()) or "en")


def translate_parameter(definition: Any) -> None:
    definition.setDescription(tr(definition.description()))
    definition.setHelp(tr(definition.help()))
    if isinstance(definition, QgsProcessingParameterEnum):
        definition.setOptions([tr(option) for option in definition.options()])
