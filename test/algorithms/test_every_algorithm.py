"""Rules that hold for every algorithm that reads places."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from support.catalogue import READ_PLACES, WITHOUT_PLACES, algorithms, homes, request
from support.files import contents
from support.places import hamlets
from support.qgis import Log, layer_of, rows, run

XY = hamlets(np.random.default_rng(3), 40, 1000)
# A variant's rank counts its running time.
IDS_AND_TIMED = ("_id", "_cons", "_s", "rank", "rank_sum")


def figures(name, layer):
    """Every number of the results but ids and timings, sorted, as the rows may be in any order."""
    found = {}
    for output, result in run(name, **request(name, layer)).items():
        if isinstance(result, (int, float)):
            found[output] = [result]
        for row in rows(result) if isinstance(result, QgsVectorLayer) else ():
            for field, value in row.items():
                if isinstance(value, (int, float)) and not field.endswith(IDS_AND_TIMED):
                    found.setdefault(f"{output}.{field}", []).append(value)
    return {key: sorted(values) for key, values in found.items()}


def test_no_algorithm_is_left_out():
    assert set(algorithms()) == {*READ_PLACES, *WITHOUT_PLACES}


@pytest.mark.parametrize("name", READ_PLACES)
def test_crs_and_row_order_do_not_matter(name):
    expected = figures(name, homes(XY))
    found = figures(name, homes(XY, "EPSG:4326", np.random.default_rng(1).permutation(len(XY))))
    assert expected
    assert found == {key: pytest.approx(one, rel=1e-5, abs=1e-5) for key, one in expected.items()}


@pytest.mark.parametrize("name", READ_PLACES)
def test_one_place_and_duplicates_in_a_row_work(name):
    in_a_row = np.column_stack([np.arange(12) // 2 * 20.0, np.zeros(12)])
    for xy in (XY[:1], in_a_row):
        assert run(name, **request(name, homes(xy)))


@pytest.mark.parametrize("name", READ_PLACES)
def test_an_empty_layer_and_a_cancel_leave_no_files(name, tmp_path):
    outputs = {
        one.name(): tmp_path / f"{one.name()}.{one.defaultFileExtension()}"
        for one in algorithms()[name].destinationParameterDefinitions()
        if one.type() == "sink"
    }
    with pytest.raises(QgsProcessingException, match="no features with a geometry"):
        run(name, **request(name, layer_of([])), **outputs)
    assert not run(name, Log(cancel_at=1), **request(name, homes(XY)), **outputs)
    assert not contents(tmp_path)
